"""The `stark-ref` command. Each subcommand is the `command` of the module with its name."""

import io
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from stark_ref.errors import StarkError
from stark_ref.version import __version__

COMMANDS = (
    "state", "table", "resonance", "verify", "export", "check", "hunt", "trace", "overlap", "spectrum",
    "evolve", "pulse", "plot", "perturbation", "approximate",
)  # fmt: skip
# Python and click would exit with 1 for each of these, which here means that a claim is false.
_CRASHED, _INTERRUPTED, _PIPE_CLOSED = 70, 130, 141
_HINTS = (
    ("Got unexpected extra argument", "; write a unit or a list without spaces, as in 1,2kV/cm"),
    ("No such command", f" The commands are {', '.join(COMMANDS)}."),
)


def _minding_the_pipe(step: Callable[..., Any]) -> Callable[..., Any]:
    def minded(*arguments: Any) -> Any:
        try:
            return step(*arguments)
        except BrokenPipeError:
            raise click.exceptions.Exit(_PIPE_CLOSED) from None

    return minded


class _LazyGroup(click.Group):
    parse_args = _minding_the_pipe(click.Group.parse_args)
    invoke = _minding_the_pipe(click.Group.invoke)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"stark_ref.cli.{cmd_name}").command
        command.short_help = (command.help or "").partition("\n\n")[0]  # click would cut it short
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="stark-ref")
def cli() -> None:
    """Hydrogen in an electric field, with every digit proved.

    Exit status: 0 done; 1 a check or a verification failed; 2 bad input; 3 not proved within the limits, or
    not all judged.
    """


def run(arguments: list[str] | None = None) -> int:
    """Run the command and return its exit status. A user's mistake becomes one line on stderr."""
    try:
        status = cli.main(arguments, prog_name="stark-ref", standalone_mode=False)
        print(end="", flush=True)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        message = error.format_message()
        return _fail(message + "".join(hint for start, hint in _HINTS if message.startswith(start)), 2)
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", _INTERRUPTED)
    except MemoryError:
        return _fail("out of memory", 3)
    except (StarkError, OSError) as error:
        if isinstance(error, BrokenPipeError) or isinstance(error.__cause__, BrokenPipeError):
            return _PIPE_CLOSED
        return _fail(str(error), error.exit_status if isinstance(error, StarkError) else 2)
    return status if isinstance(status, int) else 0


def _fail(message: str, status: int) -> int:
    with suppress(OSError):
        click.echo(f"stark-ref: {' '.join(message.split())}", err=True)
    return status


def main() -> None:
    streams = [stream for stream in (sys.stdout, sys.stderr) if isinstance(stream, io.TextIOWrapper)]
    for stream in streams:
        stream.reconfigure(encoding="utf-8", errors=stream.errors)  # The legacy encodings have no Γ or δ.
    try:
        status = run()
    except Exception:
        sys.excepthook(*sys.exc_info())
        status = _CRASHED
    for stream in streams:
        try:
            stream.flush()
        except OSError:  # Python would try again at exit, complain, and change the status.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)
