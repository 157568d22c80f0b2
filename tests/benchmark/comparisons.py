"""Each function yields rows (work, ours, peer, theirs, ratio), with both sides measured in this run."""

import cProfile
import pstats
import random
import statistics
import sys
from functools import partial
from pathlib import Path

import mpmath

from stark_ref import eigenstate, master, resonance, spectrum
from stark_ref.resonances.following import _corrected, locate
from tests.benchmark import peers
from tests.benchmark.clocks import STARK_REF, cpu_time, process_usage, shown


def papers_range(count):
    draw = random.Random(0)
    return [
        (f"{draw.uniform(0.01, 0.05):.4f}", f"{draw.uniform(-0.6, 0.6):.4f}", draw.randint(0, 4))
        for _ in range(count)
    ]


def against_the_client(folder, options):
    client, cases = peers.compiled_client(folder), papers_range(200)

    def theirs(case, repeats=10):
        return process_usage([client], "{} {} {}\n".format(*case) * repeats).cpu / repeats

    start_up = min(process_usage([client]).cpu for _ in range(10))
    # In turns, so that a change in the machine's speed meets both.
    times = [(cpu_time(partial(eigenstate, *case), 3), theirs(case) - start_up / 10) for case in cases]
    ours, unit = map(statistics.median, zip(*times, strict=True))
    peer = "one state of the C++ client"
    yield (
        "a proved state, 30 digits, median",
        shown(ours),
        peer,
        shown(unit),
        f"{ours / unit:.1f} times its time",
    )
    paper = [cpu_time(partial(eigenstate, *case, method="paper")) for case in cases[:15]]
    for name, seconds in ("median", statistics.median(paper)), ("worst of 15", max(paper)):
        yield (
            f"the same by the paper method, {name}",
            shown(seconds),
            peer,
            shown(unit),
            f"{seconds / unit:.0f} states",
        )
    with cProfile.Profile() as profile:
        for case in cases[:3]:
            eigenstate(*case, method="paper")
    own_times = [(file, times[2]) for (file, _, _), times in pstats.Stats(profile).stats.items()]
    inside = sum(seconds for file, seconds in own_times if "mpmath" in Path(file).parts)
    whole = sum(seconds for _, seconds in own_times)
    yield (
        "its time in mpmath, profiled",
        shown(inside),
        "all of it",
        shown(whole),
        f"{inside / whole:.0%}",
    )
    for digits in 30, 1000:
        seconds = cpu_time(partial(_pole_from_nothing, digits), 3 if digits < 100 else 1)
        yield (
            f"the pole at F = 1/100, {digits} digits",
            shown(seconds),
            peer,
            shown(unit),
            f"{seconds / unit:.0f} states",
        )


def master_function(folder, options):
    for digits in 30, 100, 1000:
        work, call = f"`master` at x = 1000, {digits} digits", partial(master, **peers.MASTER, digits=digits)
        plain, true = partial(peers.arb_series, *peers.tuned_arb_series(digits)), call()[0]
        ours, arb = map(min, zip(*((cpu_time(call), cpu_time(plain)) for _ in range(30)), strict=True))
        start = [f"{ball:.{digits + 10}e}" for ball in master(**peers.MASTER | {"x": 1}, digits=digits + 10)]
        rivals = {"Arb's plain series, tuned": arb}
        if digits == 30:
            found = []
            seconds = cpu_time(lambda found=found, start=start: found.append(peers.odefun(30, start)))
            rivals[f"`mpmath.odefun` ({_digits(found[0], true, digits)} digits)"] = seconds
        if options.heyoka:
            compiling, integrating, value = peers.heyoka(options.heyoka, digits, start)
            rivals[f"heyoka.py ({_digits(value, true, digits)} digits)"] = compiling + integrating
            rivals["heyoka.py, its compiling left out"] = integrating
        for peer, theirs in rivals.items():
            yield (
                work,
                shown(ours),
                peer,
                shown(theirs),
                f"{theirs / ours:.{int(theirs < 10 * ours)}f} times as fast",
            )


def spectrum_points(folder, options):
    for F, W, initial, polarisation, digits in [
        ("5714V/cm", "-1/1000", "parabolic:0,1,0", "z", 10),
        ("5714V/cm", "0", "parabolic:0,1,0", "z", 10),
        ("5714V/cm", "0", "2p+1", "x", 10),
        ("1e-7", "0.00096", "4s", "z", 30),
        ("1/10", "0", "3d+1", "x", 10),
    ]:
        point = partial(spectrum, F, W, initial, polarisation, digits)
        channels, ours = len(point().channels), cpu_time(point)
        unit = cpu_time(partial(eigenstate, F, W, digits=digits), 3)
        work = f"F = {F}, W = {W}, {initial}, {polarisation}, {digits} digits: {channels} channels"
        yield work, shown(ours), "its first eigenstate", shown(unit), f"{ours / unit:.0f} states"


def long_table(folder, options):
    def table(energies, jobs):
        grid = ["-F", "1/40", "-W", f"-0.6:0.6:{energies}", "-n", "0:4"]
        return process_usage(
            [*STARK_REF, "table", *grid, "--jobs", jobs, "--force", "-o", folder / "t.jsonl"]
        )

    short, runs = table(200, 2), [[table(2000, jobs) for jobs in (1, 2)] for _ in range(3)]
    one, two = (min(turns, key=lambda run: run.wall) for turns in zip(*runs, strict=True))
    yield (
        "10,000 rows on two cores, wall time",
        shown(two.wall),
        "one core",
        shown(one.wall),
        f"{one.wall / two.wall:.2f} times as fast",
    )
    memory = (f"{run.megabytes:.0f} MB" for run in (two, short))
    yield (
        "its peak memory",
        next(memory),
        "1,000 rows",
        next(memory),
        f"{two.megabytes / short.megabytes:.2f} times",
    )


def long_check(folder, options):
    lines = "".join("{} {} {}\n".format(*case) for case in papers_range(10_000))
    client = process_usage([peers.compiled_client(folder)], lines)
    check = process_usage([*STARK_REF, "check", "-", "--jobs", 2], client.output, status=1)
    yield (
        "`check` of the client's 10,000 rows on two cores, wall time",
        shown(check.wall),
        "the client making them",
        shown(client.wall),
        f"{check.wall / client.wall:.1f} times its time",
    )
    yield from check_a_table(folder)


def check_a_table(folder):
    states = ["-F", "0.01,0.025,0.05", "-W", "-0.6:0.6:49", "-n", "0,2,4"]
    poles = ["-F", "0.0001:0.003:291", "--n-v", "1", "--n-u", "2"]
    lines = (f"{F} {W / 40} {n}\n" for F in (0.01, 0.025, 0.05) for W in range(-24, 25) for n in (0, 2, 4))
    path, export, client = folder / "c.jsonl", folder / "c.csv", folder / "client.csv"
    client.write_text(process_usage([peers.compiled_client(folder)], "".join(lines)).output)
    # The client fails in every row, and so do an export's doubles at a tolerance of 1e-20.
    for work, grid, failing in (
        ("441 states", states, [client]),
        ("one N = 4 resonance at 291 fields", poles, [export, "--rtol", "1e-20"]),
    ):
        table = process_usage([*STARK_REF, "table", *grid, "--force", "-o", path, "--jobs", 1]).cpu
        process_usage([*STARK_REF, "export", path, "--no-conditions", "--force", "-o", export, "--jobs", 1])
        for verdict, arguments, status in ("pass", [export], 0), ("fail", failing, 1):
            check = process_usage([*STARK_REF, "check", *arguments, "--jobs", 1], status=status).cpu
            yield (
                f"`check` of {work}, if all rows {verdict}",
                shown(check),
                "`table`",
                shown(table),
                f"{check / table:.2f} times its time",
            )


def reading_a_table(folder, options):
    path, grid = folder / "v.jsonl", ["-F", "1/100,1/40,1/20", "-W", "-0.6:0.6:21", "-n", "0,2,4"]
    commands = ["table", *grid, "--force", "-o", path], ["verify", path], ["export", path]
    runs = [[process_usage([*STARK_REF, *each, "--jobs", 1]).cpu for each in commands] for _ in range(3)]
    table, *others = map(min, zip(*runs, strict=True))
    for name, time in zip(("verify", "export"), others, strict=True):
        yield (
            f"`{name}` of 189 states",
            shown(time),
            "`table`",
            shown(table),
            f"{time / table:.1f} times its time",
        )


def whole_process(folder, options):
    commands = (
        [*STARK_REF, "state", "-F", "1/40", "-W", "-1/2"],
        [sys.executable, "-c", "import mpmath, gmpy2"],
    )
    runs = [[process_usage(command).cpu for command in commands] for _ in range(15)]
    ours, theirs = map(min, zip(*runs, strict=True))
    yield (
        "`stark-ref state`, the whole process",
        shown(ours),
        "`import mpmath, gmpy2`",
        shown(theirs),
        f"{ours / theirs:.1f} times its time",
    )


def _pole_from_nothing(digits):
    locate.cache_clear()
    _corrected.cache_clear()
    return resonance("1/100", digits=digits)


def _digits(value, true, most):
    with mpmath.workdps(most + 20):
        return min(most, int(-mpmath.log10(abs(mpmath.mpf(value) / true.mid - 1) + mpmath.eps)))
