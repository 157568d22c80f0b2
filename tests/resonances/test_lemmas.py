"""Each term of Lemmas 5.1 to 5.3 against the true error, where that term is the largest."""

from dataclasses import replace
from functools import cache

import pytest

from stark_ref import UndecidedError
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import exact
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.linear import linearise, plan
from stark_ref.resonances.rouche import prove, remainder, sector_holds
from tests.resonances import oracle

F = exact("1/10")
STATES = [Labels(0, 0, 0), Labels(0, 1, 2)]


@cache
def true_pole(labels):
    location = locate(F, labels)
    return oracle.pole_near(location.S, location.z_v, F, labels.mu, 120)


def model_at(labels, S, z_v, step, ends=None):
    """The model around (S, z_v), with rays good for `ends` bits each."""
    arguments = complex(S), complex(z_v), float(F), labels.mu
    chosen = plan(*arguments, 150)
    if ends:
        chosen = chosen._replace(reaches=tuple(plan(*arguments, ends[i]).reaches[i] for i in range(2)))
    return linearise(ComplexBall.of(S, 400), ComplexBall.of(z_v, 400), F, labels.mu, chosen, step)


def true_error(proof, labels):
    S, z_v = true_pole(labels)
    assert S in proof.S and z_v in proof.z_v
    return abs(S - proof.S.mid)


@pytest.mark.parametrize("labels", STATES)
@pytest.mark.parametrize("ends", [(20, 150), (150, 20)])
def test_the_boundary_term_of_a_short_ray(labels, ends):
    proof = prove(model_at(labels, *true_pole(labels), step=70, ends=ends))
    assert max(proof.sources, key=proof.sources.get) == "boundary"
    # |η| is about 1/2, so the bound is about twice the error.
    assert 1.5 < proof.S.real.rad / true_error(proof, labels) < 3


@pytest.mark.parametrize("labels", STATES)
@pytest.mark.parametrize(("miss", "step"), [(2.0**-40, 90), (2.0**-70, 30)])
def test_the_linearisation_term_of_a_rough_centre_or_a_long_step(labels, miss, step):
    S, z_v = true_pole(labels)
    proof = prove(model_at(labels, S + miss, z_v - miss, step))
    others = max(size for name, size in proof.sources.items() if name != "linearisation")
    true_error(proof, labels)
    assert proof.sources["linearisation"] > others + 5


@pytest.mark.parametrize("labels", STATES)
def test_the_remainder_bounds_b_away_from_the_centre(labels):
    model = model_at(labels, *true_pole(labels), step=130, ends=(0, 0))
    ray, context, distance = model.rays[0], oracle.context, 2.0**-110
    bound = remainder(model, ray)
    k = context.mpc((ray.xdM.per_z / ray.M.per_z).mid) + labels.mu / 2
    unit = abs(context.mpc(ray.M.per_z.mid)) / 2.0**model.radii.z

    def b(direction):
        W = oracle.number(ray.centre.W) + direction * distance * 2.0**model.radii.W
        M, xdM = oracle.series(W, oracle.number(ray.centre.z), oracle.number(F), labels.mu, oracle.number(ray.X))
        return abs(xdM + (labels.mu / 2 - k) * M) / abs(k) / unit

    rise = max(b(direction) for direction in (1, 1j, -1, -1j)) - b(0)
    terms = bound._replace(boundary=Ball.of(0, 40)).within(Ball.of(distance, 40), model.step)
    assert terms["linearisation"] < rise < terms["boundary"] + terms["linearisation"]


@pytest.mark.parametrize("shift", [1e-4, 1e-2, 0.2j])
@pytest.mark.parametrize("step", [4, 40])
def test_a_disc_without_a_pole_is_not_accepted(shift, step):
    """Far from the pole a model still has a root, and that root is wrong."""
    labels = STATES[0]
    S, z_v = true_pole(labels)
    model = model_at(labels, S + shift, z_v, step)
    assert S not in model.root[0]
    with pytest.raises(UndecidedError):
        prove(model)


def test_no_neighbour_lies_where_the_pole_is_said_to_be_alone():
    labels = STATES[0]
    proof = prove(model_at(labels, *true_pole(labels), step=70))
    assert proof.alone_S > 1000 * proof.S.radius()
    for neighbour in (Labels(1, 0, 0), Labels(0, 1, 0)):
        other = locate(F, neighbour)
        assert abs(proof.S - other.S) > proof.alone_S


def test_the_sector_condition_refuses_a_ray_that_ends_too_soon():
    labels = STATES[0]
    model = model_at(labels, *true_pole(labels), step=70)
    ray, one = model.rays[0], ComplexBall.of(1, 64)
    assert sector_holds(model, ray, one)
    assert not sector_holds(model, ray, -one)
    in_the_well = replace(ray, X=exact(1))
    assert not sector_holds(model, in_the_well, one)
    # With W = 20 and z = -400, r is positive and falling at x = 10, and negative at x = 100.
    before_a_well = replace(ray, centre=ray.centre._replace(W=exact(20), z=exact(-400)), X=exact(10))
    assert not sector_holds(model, before_a_well, one)
    assert not sector_holds(replace(model, radii=model.radii._replace(W=4)), ray, one)
    assert not sector_holds(replace(model, radii=model.radii._replace(z=10)), ray, one)
