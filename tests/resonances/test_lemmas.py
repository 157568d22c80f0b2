"""Each term of Lemmas 5.1 to 5.3 against the true error, where that term is the largest."""

import cmath
from dataclasses import replace
from functools import cache
from itertools import product

import pytest

from stark_ref import UndecidedError
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import exact
from stark_ref.resonances import rouche
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.linear import Differences, linearise
from stark_ref.resonances.planning import Radii, plan
from stark_ref.resonances.rouche import (
    Remainder,
    errors,
    maps_inside,
    prove,
    remainder,
    remainder_from,
    sector_holds,
)
from stark_ref.series.equation import Equation
from stark_ref.series.growth import Growth, growth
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
    assert 1.5 < proof.z_v.real.rad / abs(true_pole(labels)[1] - proof.z_v.mid) < 12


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
        M, xdM = oracle.series(
            W, oracle.number(ray.centre.z), oracle.number(F), labels.mu, oracle.number(ray.X)
        )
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


def ball(value):
    return Ball.of(value, 60)


@cache
def ground_model():
    return model_at(STATES[0], *true_pole(STATES[0]), step=70)


def any_model(**changes):
    return replace(ground_model(), **changes)


@pytest.mark.parametrize(("W", "z", "radii"), [(0, 0, (-9, 1)), (0, 0, (1, -9)), (1.5, -2, (0, 0))])
def test_the_sector_condition_holds_on_the_whole_polydisc(W, z, radii):
    """As X grows, it first holds where Q and Q′ first are positive at the worst W and z."""
    model = any_model(radii=Radii(*radii))
    worst_W, worst_z = W + 2.0 ** radii[0], z + 2.0 ** radii[1]
    edge = (worst_W / 2 + (worst_W**2 / 4 + float(F) * worst_z) ** 0.5) * 2 / float(F)
    centre = model.rays[0].centre._replace(W=exact(W), z=exact(z))
    before, after = (replace(model.rays[0], centre=centre, X=exact(edge * ratio)) for ratio in (0.99, 1.01))
    assert not sector_holds(model, before, ComplexBall.of(3, 64))
    assert sector_holds(model, after, ComplexBall.of(3, 64))


def test_the_bound_on_M_covers_the_whole_polydisc(monkeypatch):
    model, asked = any_model(), []
    monkeypatch.setattr(
        rouche, "growth", lambda *args, **options: asked.append(args) or growth(*args, **options)
    )
    ray = model.rays[0]
    remainder(model, ray)
    corner = Equation(exact(2) ** model.radii.W, exact(2) ** model.radii.z, 0, 0)
    assert asked[0][2] >= sum(corner.monomials(ray.X))


def blaschke(a):
    """At most 1 on the unit disc, and further from its tangent than t² is."""
    return lambda w, t: t * (t + a) / (1 + a * t)


def nothing(w, t):
    return 0


# M and x M′ with their largest values on the unit polydisc; k; log2 of 1/s and of 1/h.
EXTREMES = {
    "b_0": (lambda w, t: t, 1, lambda w, t: 1, 1, 1, 10, 10),
    "b_w": (lambda w, t: t, 1, lambda w, t: w, 1, 1, 10, 10),
    "b_t": (lambda w, t: t, 1, lambda w, t: t, 1, 1, 10, 10),
    "bending": (lambda w, t: t / 64 + w * t, 1 + 1 / 64, nothing, 0, 1, 6, 20),
    "differencing": (lambda w, t: t / 64 + w * w, 1 + 1 / 64, nothing, 0, 1, 20, 6),
    "far_bending": (blaschke(0.27), 1, nothing, 0, 1, 1, 20),
    "long_differencing": (blaschke(-0.27), 1, nothing, 0, 1, 20, 1),
    "b_bends_with_dM": (lambda w, t: t / 64, 1 / 64, lambda w, t: w * t, 1, 1, 6, 20),
    "b_bends_with_M": (lambda w, t: t / 2**20 + w * t, 1 + 2**-20, nothing, 0, 1 / 16, 6, 20),
}


@pytest.mark.parametrize("case", EXTREMES)
def test_each_term_of_one_ray_is_attained(case):
    """The true M is far from the worst that Cauchy's estimate allows, so these functions stand in for it."""
    M, most_M, xdM, most_xdM, k, distance, step = EXTREMES[case]
    s, h = 2.0**-distance, 2.0**-step

    def differences(g):
        return g(0, 0), (g(h, 0) - g(0, 0)) / h, (g(0, h) - g(0, 0)) / h

    def worst(w, t):
        """|e| for the worst η."""
        value, per_w, per_t = differences(M)
        b = (xdM(w, t) + (1 - k) * M(w, t)) / k
        return 8 * (abs(M(w, t) - value - per_w * w - per_t * t) + abs(b)) / abs(per_t)

    model = any_model(mu=2, radii=Radii(0, 3))
    on_M, on_xdM = (Differences(*(ComplexBall.of(x, 60) for x in differences(g))) for g in (M, xdM))
    ray = replace(model.rays[0], M=on_M, xdM=on_xdM)
    terms = remainder_from(model, ray, ComplexBall.of(k, 60), Growth(ball(most_M), ball(most_xdM), 1, 1))
    bound = float(sum(terms.within(ball(s), step).values()))
    error = max(worst(w, t) for w, t in product((s, -s), repeat=2))
    assert 0.52 * bound < error <= bound


@pytest.mark.parametrize(
    ("first", "second", "offset"), [(1, 0, (0, 0)), (0, 1, (0, 0)), (0, 1, (0.1, 0)), (0, 1, (0, 0.1))]
)
def test_the_errors_of_both_rays_reach_the_pole(first, second, offset):
    """Against the two linear conditions, solved with errors of every phase."""
    s, turn, slope_v, slope_u = 2**-6, cmath.exp(1j * cmath.pi / 3), 0.5, -2
    model = any_model(
        radii=Radii(0, 0),
        slopes=(ComplexBall.of(slope_v, 60), ComplexBall.of(slope_u, 60)),
        offset=tuple(ComplexBall.of(part, 60) for part in offset),
    )
    remainders = [Remainder(ball(0), ball(size), ball(0)) for size in (first, second)]
    error_W, error_z, _ = errors(model, remainders, ball(s))
    moves = []
    for phase in (1, 1j, -1, -1j):
        # z = Σ₁ W + e₁ and -λz = λ²Σ₂ W + e₂, where slope_u is λΣ₂.
        e_v, e_u = first * s * phase, second * (s + max(offset)) * phase
        W = (e_u + turn * e_v) / (-turn * slope_v - turn * slope_u)
        moves.append((abs(W), abs(slope_v * W + e_v)))
    for bound, error in zip((error_W, error_z), map(max, zip(*moves, strict=True)), strict=True):
        assert float(bound) == pytest.approx(error, rel=1e-6)


@pytest.mark.parametrize(("share", "accepted"), [(0.49, True), (0.51, False)])
@pytest.mark.parametrize(("in_W", "in_z"), [(1, 0), (0, 1)])
def test_the_move_and_its_error_together_must_stay_inside(share, accepted, in_W, in_z):
    W, z = in_W * share / 8, in_z * share
    model = any_model(radii=Radii(-1, 2), move_W=ComplexBall.of(W, 60), move_z=ComplexBall.of(1j * z, 60))
    assert maps_inside(model, ball(0.25), ball(W), ball(z)) == accepted


def test_a_pole_that_fills_its_polydisc_has_no_room_to_be_alone_in(monkeypatch):
    model, room = any_model(), []
    with pytest.raises(UndecidedError):
        for power in range(40, 80):
            steep = Remainder(ball(0), ball(0), ball(2**power))
            monkeypatch.setattr(rouche, "remainder", lambda *_, steep=steep: steep)
            proof = prove(model)
            room.append((proof.alone_S, proof.alone_z))
    assert min(room[0]) > 0 and room[-1] == (0, 0)


def test_no_pole_is_proved_on_a_ray_that_ends_in_the_well():
    first, second = ground_model().rays
    with pytest.raises(UndecidedError, match="decay"):
        prove(any_model(rays=(replace(first, X=exact("1/2")), second)))
