"""The spectrum, against routes that share nothing with it."""

import csv
import json
from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest

from stark_ref import Ball, Budget, BudgetError, InputError, load_table, orbital, overlap, spectrum, units
from stark_ref.quantities import ask

ALPHA = 7.2973525643e-3
# From the resolvent in spherical coordinates, with complex scaling and in doubles; good to 4e-11.
STRONG_FIELD = [
    ("1/100", "1/50", "1s", "z", 1.9293307103159545),
    ("1/100", "-1/20", "1s", "x", 1.7854555379585375),
    ("1/200", "1/100", "2p+1", "x", 3.4490512280095706),
    ("1/40", "3/10", "2s", "z", 0.6216378670598283),
]


@pytest.mark.parametrize(("F", "W", "initial", "polarisation", "known"), STRONG_FIELD)
def test_strong_fields(F, W, initial, polarisation, known):
    point = spectrum(F, W, initial, polarisation, digits=12)
    assert point.df_dW.status == point.sigma.status == "proved" and point.sigma.has_digits(12)
    assert point.df_dW.overlaps(Ball.of(known, 64, rad="4e-11"))
    assert float(point.sigma) == pytest.approx(2 * mpmath.pi**2 * ALPHA * known, rel=1e-10)


@pytest.mark.parametrize(
    ("W", "initial", "polarisation", "known"),
    [("-1/1000", "parabolic:0,1,0", "z", "3.8997743785788"), ("3/10000", "1s", "x", "1.5603096065808")],
)
def test_a_laboratory_field(W, initial, polarisation, known):
    # Summed over the channels by another program, which integrates term by term.
    point = spectrum("1/900000", W, initial, polarisation, digits=15)
    assert point.df_dW.has_digits(15) and point.df_dW.overlaps(Ball.of(known, 64, rad="5e-14"))


def field_free(W):
    """df/dW of 1s at F = 0, by Stobbe's formula."""
    k = mpmath.sqrt(2 * W)
    return (
        2**8
        / (3 * (1 + k * k) ** 4)
        * mpmath.exp(-4 * mpmath.atan(k) / k)
        / -mpmath.expm1(-2 * mpmath.pi / k)
    )


def test_a_weak_field_leaves_the_field_free_cross_section():
    # Across the field the ripple is far weaker than along it.
    point = spectrum("1e-5", "1/200", polarisation="x", digits=7)
    assert float(point.df_dW) == pytest.approx(field_free(mpmath.mpf(1) / 200), rel=2e-5)
    at_threshold = float(point.megabarns) * field_free(mpmath.mpf("1e-12")) / float(point.df_dW)
    assert round(float(at_threshold), 3) == 6.304


def integral(F, edges, initial, polarisation):
    """∫ df/dW dW, by Gauss-Legendre between the edges. The field must leave no narrow peak."""
    from numpy.polynomial.legendre import leggauss

    return sum(
        (b - a)
        / 2
        * weight
        * float(spectrum(F, f"{a + (b - a) * (x + 1) / 2:.7f}", initial, polarisation, 5).df_dW)
        for a, b in pairwise(edges)
        for x, weight in zip(*leggauss(7), strict=True)
    )


@pytest.mark.ci
def test_the_sum_rule_of_1s():
    beyond = mpmath.quad(field_free, [6, 60, mpmath.inf])  # so fast an electron hardly feels the field
    assert integral("1/2", [-5, -2, -1, 0, 1, 2.5, 6], "1s", "x") + beyond == pytest.approx(1, abs=1e-4)


@pytest.mark.slow
def test_the_sum_rule_of_a_state_without_parity():
    # The sum is 1 - 2F⟨z³⟩, and ⟨2s|z³|2p0⟩ = -90.
    edges = [-2.2, -0.9, -0.6, -0.545, -0.527, -0.51, -0.45, -0.1, 0.3, 0.6, 1.2, 2.6]  # 1s peaks at -0.527
    assert integral("1/10", edges, "parabolic:1,0,0", "z") == pytest.approx(1 + 2 * 90 / 10, rel=2e-4)


def test_the_parts_add_up_and_are_the_dipoles():
    point = spectrum("1/100", "-1/20", "2p+1", "x", digits=8)
    assert {part.m for part in point.channels} == {0, 2}
    assert sum(part.df_dW for part in point.channels).widened(point.left_out).overlaps(point.df_dW)
    A = overlap("1/100", "-1/20", 1, m=2, initial="2p+1", operator="x")
    part = next(part for part in point.channels if part[:2] == (2, 1))
    assert part.df_dW.has_digits(8) and part.df_dW.overlaps(A * A * Fraction(3, 20))


def test_in_a_strong_field_too_the_parts_are_the_z_dipoles():
    A = overlap("1/2", "1/4", 1, operator="z")
    assert spectrum("1/2", "1/4", digits=4).channels[1].df_dW.overlaps(A * A * Fraction(3, 2))


@pytest.mark.parametrize(("initial", "F"), [("2p+1", Fraction(10, 16)), ("4s", Fraction(10, 256))])
def test_the_range_ends_where_the_initial_state_is_gone(initial, F):
    corner = {"F": F, "W": int((300 * F) ** (2 / 3)), "initial": initial, "polarisation": "x"}
    for channel in {}, {"n": 0, "m": 1}:
        kind, question = ask(corner | channel, digits=30)
        kind.check(question)
        with pytest.raises(InputError, match="F N⁴ is past a spectrum's limit of 10"):
            kind.check(ask(corner | channel | {"F": F + Fraction(1, 10**9)})[1])
    kind.check(ask(corner | {"F": 8 * F, "Z": 2})[1])


def test_a_sum_of_orbitals_is_normalised():
    def df_dW(initial, polarisation):
        return spectrum("1/100", "-1/20", initial, polarisation, digits=8).df_dW

    assert df_dW("2s - 2p0", "z").overlaps(df_dW("parabolic:0,1,0", "z"))
    # 2p+1 is an even mixture of p_x and p_y, and light along x leads from these to different states.
    p_x, p_y = orbital("2p-1 - 2p+1"), 1j * orbital("2p-1 + 2p+1")
    assert ((df_dW(p_x, "x") + df_dW(p_y, "x")) / 2).overlaps(df_dW("2p+1", "x"))
    assert df_dW(p_x + 1j * p_y, "x").overlaps(df_dW("2p+1", "x"))


def test_an_ion_is_a_scaled_atom():
    heavy = Fraction("7294.29954171")
    M, factor = heavy / (heavy + 1), 1 + 1 / (heavy + 1)
    ion = spectrum(
        M * M * 8 / 100 / factor, photon_energy=M * 4 * Fraction(26, 50), nucleus="alpha", digits=12
    )
    assert ion.W == M * 4 / 50
    assert float(ion.df_dW) == pytest.approx(STRONG_FIELD[0][-1] / (4 * M), rel=1e-10)
    sigma = 2 * mpmath.pi**2 * ALPHA * STRONG_FIELD[0][-1] * float(factor / (2 * M)) ** 2
    assert float(ion.sigma) == pytest.approx(sigma, rel=1e-10)


def test_below_the_initial_level_the_light_is_amplified():
    below, at = spectrum("1/100", ["-1/7", "-1/8"], "2s", digits=5, jobs=1)
    assert below.df_dW < 0 and below.df_dW.has_digits(5)
    assert at.sigma.record()["mid"] == at.sigma.record()["rad"] == "0"


@pytest.mark.ci
@pytest.mark.parametrize(
    ("F", "W", "initial", "polarisation"),
    [
        ("1e-4", "-0.096", "4f+1", "x"),
        ("1e-7", "-0.00096", "4s", "z"),
        ("1e-7", "0", "1s", "z"),
        ("1", "0", "1s", "x"),
        ("1", "-44", "1s", "z"),
        ("1/100", "-0.500225560457959939475837810276", "1s", "z"),
    ],
)
def test_the_corners_meet_their_digits_and_agree(F, W, initial, polarisation):
    rough, fine = (spectrum(F, W, initial, polarisation, digits).df_dW for digits in (1, 14))
    assert rough.has_digits(1) and fine.has_digits(14) and rough.overlaps(fine)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"W": 0, "initial": "slater:1,0,0,1"}, "eigenstate at F = 0"),
        ({"W": 0, "initial": "1s + 2s"}, "one shell"),
        ({"W": 0, "initial": "1s - parabolic:0,0,0"}, "eigenstate at F = 0"),
        ({"W": 0, "polarisation": "y"}, "z or x"),
        ({"W": 0, "photon_energy": 1}, "either"),
        ({"W": 0, "charge": 0}, "charge must be positive"),
        ({}, "either"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(InputError, match=cause):
        spectrum("1/100", **options)


@pytest.mark.parametrize("options", [{"W": 1}, {"W": 0, "budget": Budget(0.1)}, {"W": 0, "digits": 10**5}])
def test_work_past_the_budget_is_refused(options):
    with pytest.raises(BudgetError):
        spectrum("1e-7", **options)


def test_too_many_energies_are_refused_before_they_are_listed():
    with pytest.raises(InputError, match="past a spectrum's limit of 1000000"):
        spectrum("1/100", "0:1:1000000000")


def test_the_command_prints_a_record_and_its_channels(command):
    status, out, _ = command("spectrum", "-F", "1/100", "-W", "1/50", "--digits", 12, "--json", "--channels")
    total, *parts = map(json.loads, out.splitlines())
    assert status == 0 and total == spectrum("1/100", "1/50", digits=12).record()
    assert total["inputs"] == {"F": "1/100", "W": "1/50", "initial": "1s", "polarisation": "z"}
    assert [part["inputs"]["n"] for part in parts] == list(range(total["details"]["channels"]))
    assert sum(float(part["values"]["df_dW"]["mid"]) for part in parts) == pytest.approx(STRONG_FIELD[0][-1])


def test_the_command_shows_megabarns(command):
    out = command("spectrum", "-F", "1/100", "-W", "1/50", "--digits", 8, "--channels").out
    megabarns = 2 * mpmath.pi**2 * ALPHA * STRONG_FIELD[0][-1] * 0.529177210544**2 * 100
    assert "df_dW = 1.9293307" in out and "sigma [Mb]" in out and f"{float(megabarns):.7f}" in out


def test_a_grid_of_wavelengths_is_saved_and_rebuilt_from_its_header(command, tmp_path):
    grid = [
        "-F",
        "50MV/cm",
        "--photon-energy",
        "88:92:3nm",
        "--nucleus",
        "proton",
        "--digits",
        6,
        "--jobs",
        1,
    ]
    assert command("spectrum", *grid, "-o", tmp_path / "s.csv").status == 0
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    assert [float(row["omega [nm]"]) for row in rows] == [88, 90, 92]
    point = spectrum("50MV/cm", photon_energy="90nm", nucleus="proton", digits=6)
    assert point.photon_energy == 10**7 / (90 * units.ENERGY_UNITS["cm-1"])
    assert float(rows[1]["sigma [Mb]"]) == pytest.approx(float(point.megabarns), rel=1e-5)

    assert command("spectrum", *grid, "-o", tmp_path / "s.jsonl").status == 0
    first = load_table(tmp_path / "s.jsonl")
    assert command(*first.header["command"].split()[1:], "-o", tmp_path / "t.jsonl", "--jobs", 1).status == 0
    assert [row.record for row in load_table(tmp_path / "t.jsonl")] == [row.record for row in first]


def test_a_table_takes_the_orbital_s_m_and_lists_channels(command, tmp_path):
    common = [
        "table",
        "-F",
        "1/100",
        "-W",
        "-1/20",
        "--initial",
        "2p+1",
        "--digits",
        12,
        "--jobs",
        1,
        "--force",
    ]
    assert command(*common, "-n", 1, "-o", tmp_path / "t.jsonl").status == 0
    (row,) = load_table(tmp_path / "t.jsonl")
    assert row.inputs["m"] == 1 and float(row["A"].mid) == pytest.approx(0.5099686174000919)
    assert command(*common, "--polarisation", "z", "-n", 1, "-m", 1, "-o", tmp_path / "t.jsonl").status == 0
    _, part = load_table(tmp_path / "t.jsonl")
    omega = 1 / 8 - 1 / 20
    assert float(part["df_dW"].mid) == pytest.approx(2 * omega * (100 * omega * 0.5099686174000919) ** 2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-F 1/40", "--photon-energy"),
        ("-F 1e400 -W 0", "limit of 10 for the shell of 1s"),
        ("-F 0 -W 1", "F must be positive"),
        ("-F 1/40 -W 0 --initial 2p", "2p-1, 2p0, 2p+1"),
        ("-F 1/40 -W 0 --initial slater:1,0,0,1", "eigenstate at F = 0"),
        ("-F 1/40 -W 0 --polarisation y", "'y' is not one of"),
        ("-F 1/40 --photon-energy 0nm", "nm must be positive"),
        ("-F 1/40 -W 0 --channels -o s.jsonl", "--channels is for printing"),
    ],
)
def test_bad_input_is_one_line(command, arguments, cause):
    status, out, err = command("spectrum", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err
