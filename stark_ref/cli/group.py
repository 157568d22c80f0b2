"""The group of subcommands, and the exit status of each way in which one can end."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

import click

from stark_ref.cli import COMMANDS, INTERRUPTED
from stark_ref.errors import StarkError
from stark_ref.version import __version__

_PIPE_CLOSED = 141
_HINTS = (
    ("Got unexpected extra argument", "; write a unit or a list without spaces, as in 1,2kV/cm"),
    ("No such command", f" The commands are {', '.join(COMMANDS)}."),
)


@contextmanager
def _own_status_for_a_closed_pipe() -> Iterator[None]:
    """click would exit with 1, which here means that a claim is false."""
    try:
        yield
    except BrokenPipeError:
        raise click.exceptions.Exit(_PIPE_CLOSED) from None


class _LazyGroup(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _own_status_for_a_closed_pipe():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with _own_status_for_a_closed_pipe():
            return super().invoke(ctx)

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
@click.pass_obj
def cli(when_loaded: Callable[[], object] | None) -> None:
    """Hydrogen in a static electric field, with every digit proved.

    Exit status: 0 done; 1 a check or a verification failed; 2 bad input; 3 not proved within the limits.
    """
    if when_loaded:
        when_loaded()


def exit_status(arguments: list[str] | None, when_loaded: Callable[[], object] | None = None) -> int:
    """Run the command. `when_loaded` is called once the subcommand has been imported."""
    try:
        status = cli.main(arguments, prog_name="stark-ref", standalone_mode=False, obj=when_loaded)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        with suppress(OSError):
            error.show()
        return 2
    except click.ClickException as error:
        message = error.format_message()
        return _fail(message + "".join(hint for start, hint in _HINTS if message.startswith(start)), 2)
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", INTERRUPTED)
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
