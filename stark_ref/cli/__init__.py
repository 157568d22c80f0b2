"""The `stark-ref` command. Each subcommand is the `command` of the module with its name."""

import io
import os
import sys
from importlib import import_module

import click

from stark_ref.errors import StarkError
from stark_ref.version import __version__

_COMMANDS = (
    "state", "table", "resonance", "verify", "export", "check", "hunt", "trace", "overlap", "evolve", "plot",
)  # fmt: skip
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"stark_ref.cli.{cmd_name}").command
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="stark-ref")
def cli() -> None:
    """Hydrogen in a static electric field, with every digit proved.

    Exit status: 0 done; 1 a check or a verification failed; 2 bad input; 3 not proved within the limits.
    """


def run(arguments: list[str] | None = None) -> int:
    """Run the command and return its exit status. A user's mistake becomes one line on stderr."""
    try:
        status = cli.main(arguments, prog_name="stark-ref", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        return _fail(error.format_message(), 2)
    except StarkError as error:
        return _fail(str(error), error.exit_status)
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", _INTERRUPTED)
    except BrokenPipeError:
        # Python flushes stdout again at exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        return _fail(str(error), 2)
    except MemoryError:
        return _fail("out of memory", 3)
    return status if isinstance(status, int) else 0


def _fail(message: str, status: int) -> int:
    click.echo(f"stark-ref: {' '.join(message.split())}", err=True)
    return status


def main() -> None:
    for stream in sys.stdout, sys.stderr:
        # The legacy encodings have no Γ or δ.
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    sys.exit(run())
