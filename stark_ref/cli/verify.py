"""`stark-ref verify`."""

from functools import partial

import click

from stark_ref.cli.options import jobs_option
from stark_ref.running.files import printable
from stark_ref.tables.verifying import verify


@click.command("verify")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@jobs_option
def command(files: tuple[str, ...], jobs: int | None) -> int:
    """Prove each row of tables or bare records again, on Arb. "-" reads stdin.

    Exit status: 0 all is proved; 1 a claim is false; 2 a file or a row is damaged; 3 a claim is undecided.
    """
    results = []
    for path in files:
        results.append(verify(path, jobs=jobs, found=partial(_say, f"{path}, ")))
        for line in results[-1].summary():
            _say("", line)
        for fault in results[-1].faults:
            _say("stark-ref: ", fault, err=True)
    return max(results, key=lambda each: each.gravity).exit_status


def _say(start: str, line: object, err: bool = False) -> None:
    click.echo(printable(f"{start}{line}"), err=err)
