"""At 64 bits, the paper's functions in mpmath give the very bits of the client's long doubles."""

import subprocess
from pathlib import Path

import pytest

from stark_ref import run_steps
from stark_ref.arithmetic.exact import exact
from stark_ref.paper.algorithm.series import Parameters, continuation
from stark_ref.paper.algorithm.steps import context, rounded


@pytest.fixture(scope="module")
def clients_patches(compiler, tmp_path_factory):
    path = tmp_path_factory.mktemp("patches") / "patches"
    subprocess.run([compiler, "-O2", "-o", path, Path(__file__).with_name("patches.cpp")], check=True)

    def call(*arguments):
        lines = subprocess.run(
            [path, *map(str, arguments)], text=True, capture_output=True, check=True
        ).stdout
        return [list(map(exact, line.split())) for line in lines.splitlines()]

    return call


@pytest.mark.parametrize(
    "W, z, F, order, size, count",
    [
        ("-0.5", "0.5118", "0.025", 100, "20", 4),
        ("0.6", "9.61", "-0.01", 25, "1", 300),
        ("0.1", "-1.3", "-0.05", 12, "0.3", 50),
    ],
)
def test_every_coefficient_of_every_patch(clients_patches, W, z, F, order, size, count):
    mp = context(64)
    *parameters, step = (rounded(mp, exact(text)) for text in (W, z, F, size))
    patches = continuation(Parameters(*parameters, 0), order, step, (count - 0.5) * step)
    assert [list(map(exact, patch.m)) for patch in patches] == clients_patches(W, z, F, order, size, count)


def test_what_run_steps_shows(clients_patches):
    steps = run_steps("0.025", "-0.3", 1, precision=64, o_v=100, p_v=20, o_u=25, p_u=1, u_1=200, u_2=201)
    z = rounded(context(64), steps.z)
    for z_here, F, order, size, c, points in (
        (z, "0.025", 100, 20, steps.c_v, steps.v_points),
        (1 - z, "-0.025", 25, 1, steps.c_u, steps.u_points),
    ):
        number = exact(z_here)
        text = f"{int(number.numerator):#x}p-{number.denominator.bit_length() - 1}"
        first, *others = clients_patches("-0.3", text, F, order, size, len(points))
        assert [each.rational() for each in c] == first
        assert [[point.M.rational(), point.dM.rational()] for point in points[:-1]] == [m[:2] for m in others]
