"""The WKB picture and the matrix in doubles, against closed forms, quadrature and proved values."""

import math

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from stark_ref import eigenstate, resonance
from stark_ref.arithmetic.exact import exact
from stark_ref.errors import UndecidedError
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels
from stark_ref.series.laguerre import BEST_BITS, Eigenvalue, improved
from stark_ref.series.wkb import Motion, Well
from stark_ref.states import guess
from tests.verifier.known import GROUND, STATES


def action_by_quadrature(W, z, F, mu, first):
    """Between two neighbouring roots of r, from the `first` that is positive."""
    r = np.polynomial.Polynomial([mu * mu / 4, -z, -W / 2, F / 4])
    start, end = sorted(x.real for x in r.roots() if x.real > 0)[first : first + 2]
    return quad(lambda x: math.sqrt(abs(r(x))) / x, start, end, limit=200)[0]


@pytest.mark.parametrize("motion", [(-0.1, 3, 0.02, 1), (0.6, -7, 0.01, 2), (-0.02, 0.7, -1e-5, 3)])
def test_the_nodes_are_the_action_of_the_well(motion):
    assert Motion(*motion).nodes() == pytest.approx(
        action_by_quadrature(*motion, 0) / math.pi - 0.5, abs=1e-6
    )


@pytest.mark.parametrize("motion", [(-0.5, 1, -0.01, 1), (-0.02, 0.7, -1e-5, 3)])
def test_the_barrier_is_the_action_beyond_the_well(motion):
    expected = 2 * action_by_quadrature(*motion, 1) / math.log(2)
    assert Motion(*motion).barrier_bits() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("F", [1e-30, -1e-30, 1e-100])
def test_a_far_turning_point_does_not_blur_the_near_ones(F):
    assert Motion(-0.5, 2.5, F, 4).turning_points()[:2] == pytest.approx([2, 8], rel=1e-14)


@given(st.integers(0, 100), st.integers(0, 30), st.integers(1, 60))
def test_without_a_field_both_guesses_give_coulomb(n, mu, N):
    W, z = -0.5 / N**2, (n + (mu + 1) / 2) / N
    well = Well(mpq(W), mpq(1, 10**30), n, mu)
    assert abs(well.z - z) < 0.01 / N and 0.49 / N < well.spacing < 1.01 / N
    found = improved(Eigenvalue(z + 1e-5 / N, -N * N * z * 1.1), W, 0.0, mu, BEST_BITS)
    assert found.z == pytest.approx(z, rel=1e-13) and found.slope == pytest.approx(-N * N * z, rel=1e-6)


@settings(max_examples=20)
@given(st.floats(-8, 2), st.floats(-30, 30), st.integers(0, 30), st.integers(0, 30))
def test_the_matrix_finds_the_proved_z_v_from_the_wkb_guess(log_F, scaled_W, n, mu):
    F, W = exact(f"{10**log_F:.2e}"), exact(f"{scaled_W * 10 ** (log_F * 2 / 3):.3f}")
    well, true = Well(W, F, n, mu), eigenstate(F, W, n, mu, digits=16)
    found = Eigenvalue(well.motion.z, -well.mean / 2)
    for _ in range(3):
        found = improved(found, well.motion.W, well.motion.F, mu, BEST_BITS)
    assert abs(true.z_v - well.z) < well.spacing / 6
    assert abs(true.z_v - mpq(found.z) / well.unit) < 1e-11 * well.spacing
    assert found.slope * well.unit == pytest.approx(float(true.dz_v_dW), rel=1e-5)


@pytest.mark.parametrize(
    ("labels", "strength"), [((0, 0, 0), 1e6), ((0, 4, 0), 0.06), ((10, 10, 9), 0.2), ((0, 29, 0), 0.3)]
)
def test_a_located_pole_has_thirteen_digits_even_where_doubles_cancel(labels, strength):
    F = exact(f"{strength / Labels(*labels).N ** 4:.3e}")
    assert (
        pytest.approx(complex(resonance(F, *labels, digits=16).S), rel=1e-13, abs=0)
        == locate(F, Labels(*labels)).S
    )


# From release 1.1, which followed each pole by the series, in ball arithmetic.
FOLLOWED = [
    ((3, 0, 7), 1_000_000_000, 1.101322452272e04 - 8.982837371382e03j),
    ((0, 0, 29), 10_000, 3.162565958993e-01 - 6.238783759059e-01j),
    ((6, 0, 20), 100_000, 3.519628887396e00 - 3.038065268337e00j),
    ((0, 0, 29), 1_000_000_000, 8.634497481894e02 - 1.526136032215e03j),
    ((0, 20, 0), 1_000_000_000, -2.233710229149e03 - 4.442880239461e03j),
]


@pytest.mark.parametrize(("labels", "strength", "S"), FOLLOWED)
def test_labels_survive_fields_that_push_the_basis_to_the_edge_of_its_sector(labels, strength, S):
    assert abs(locate(mpq(strength, Labels(*labels).N ** 4), Labels(*labels)).S / S - 1) < 1e-11


@pytest.mark.parametrize("fault", [UndecidedError("no basis"), None])
def test_a_state_does_not_depend_on_the_matrix(monkeypatch, fault):
    def astray(found, *_):
        if fault:
            raise fault
        return found._replace(z=found.z + 5)

    monkeypatch.setattr(guess, "improved", astray)
    assert STATES[GROUND]["z_v"] in eigenstate("1/40", "-1/2", digits=20).z_v
