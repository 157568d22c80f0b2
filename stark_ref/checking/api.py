"""`check`: judge a file of another program's results."""

import os
import sys
from dataclasses import dataclass
from typing import Any

from stark_ref.checking.criteria import parse_options
from stark_ref.checking.machine_report import json_document, junit_xml
from stark_ref.checking.reading.layouts import MAX_BYTES
from stark_ref.checking.reading.results import read_results
from stark_ref.checking.report import report_lines
from stark_ref.checking.summary import CheckSummary, check_results
from stark_ref.errors import InputError
from stark_ref.figures import saving
from stark_ref.figures.error_map import error_map
from stark_ref.running.files import PICTURE, REPORT, FileName, usable_target, write_file


@dataclass(frozen=True, repr=False)
class CheckResult(CheckSummary):
    """The verdict on a file. `str(result)` is the report that `stark-ref check` prints.

    `passed` is true only if every line and column was judged or waived, and every value held. `exit_status`
    is the command's, `counts` those of the rows, and `unjudged` names each line or column that was left out.
    """

    worst: int = 3

    def __str__(self) -> str:
        return "\n".join(report_lines(self, self.worst))

    def __repr__(self) -> str:
        return f"<CheckResult {str(self).splitlines()[-1]}>"

    def __bool__(self) -> bool:
        return self.passed

    def record(self) -> dict[str, Any]:
        """What `--json` prints: each row's verdict and errors, the totals, the slips and the notes."""
        return json_document(self, self.worst)


def check(
    path: FileName,
    *,
    against: FileName | None = None,
    worst: int = 3,
    junit: FileName | None = None,
    plot: FileName | None = None,
    force: bool = False,
    jobs: int | None = None,
    **options: Any,
) -> CheckResult:
    """Judge a file of results, or stdin for "-". The keywords are the options of `stark-ref check`.

    `rtol`, `atol`, `ulps` and `of_largest` are numbers, or dicts such as {"u0": 1e-4}. `map`, `set` and
    `unit` are dicts such as {"E": "S_R"}, {"m": 1} and {"F": "V/m"}, and `ignore` is a list of columns. Each
    also takes the option's text. The others are `condition`, `inputs`, `ulps_of`, `ignore_text`, `charge`,
    `mass`, `nucleus` and `budget`. A file that cannot be read raises InputError; a wrong value does not, so
    look at `passed`.
    """
    criteria, hints = parse_options(**options)
    if path == "-" and (against == "-" or sys.stdin.isatty()):
        raise InputError("name a file of results, or pipe it in (only one of it and the table can be piped)")
    for output, like in ((junit, REPORT), (plot, PICTURE)):
        if output is not None:
            usable_target(output, force, like, sources=[path, against or "-"])
    if plot is not None:
        saving.format_of(plot, force=force)
        saving.require_matplotlib()
    name = "stdin" if path == "-" else os.fspath(path)
    try:
        results = read_results(_bytes_of(path), hints)
    except (InputError, OSError) as error:
        raise InputError(f"{name}: {getattr(error, 'strerror', None) or error}") from None
    criteria.require_columns(results.rows)
    result = CheckResult(**vars(check_results(results, criteria, against, jobs)), worst=worst)
    if junit is not None:
        write_file(junit, junit_xml(result, name), force, REPORT)
    if plot is not None:
        saving.save_figure(error_map(result), plot, dpi=120, force=force)
    return result


def _bytes_of(path: FileName) -> bytes:
    """Never many more than the limit."""
    if path == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    with open(path, "rb") as file:
        return file.read(MAX_BYTES + 1)
