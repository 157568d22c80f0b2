"""Each bound of Lemmas 10.1 to 10.6 against the true error, where it dominates: ours, and the verifier's."""

import json
import math
from functools import cache

import pytest
from gmpy2 import mpq

from stark_ref import Ball, Budget, UndecidedError, eigenstate
from stark_ref.approximations import poles, tube
from stark_ref.approximations.panels import Panel, Span
from stark_ref.approximations.pieces import Cutter, RoutinePiece
from stark_ref.approximations.polynomials import BallPolynomial
from stark_ref.approximations.sampling import Nodes, chebyshev_nodes
from stark_ref.approximations.separation import Disc, SeparationConstant
from stark_ref.arithmetic.binary import BINARY32
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.linear import linearise
from stark_ref.resonances.pole import proved_pole

np = pytest.importorskip("numpy")
flint = pytest.importorskip("flint")

from stark_ref.verifier import curves, master, routines, sampling  # noqa: E402
from stark_ref.verifier import poles as arb_poles  # noqa: E402
from stark_ref.verifier.balls import TooWideError  # noqa: E402

both = pytest.mark.parametrize("who", ["ours", "verifier"])


def ball(number):
    return Ball.of(number, 128)


def fmpq(number):
    return flint.fmpq(int(mpq(number).numerator), int(mpq(number).denominator))


def acb(number):
    return flint.acb(*(fmpq(part.rational()) for part in (number.real, number.imag)))


# Lemma 10.1


@both
@pytest.mark.parametrize(("order", "degree", "count"), [(8, 8, 16), (2, 1, 2)], ids=["gaps", "tail"])
def test_samples_bound_a_chebyshev_polynomial(who, order, degree, count):
    """Its maximum is 1. The nodes see 0.71 of that in the first case, and nothing in the second."""
    nodes, rho = chebyshev_nodes(count), 1024
    values = [math.cos(order * math.acos(t)) for t in nodes]

    def ceiling(reach):
        return math.cosh(order * math.asinh(float(reach)))

    if who == "ours":
        bound = Nodes(nodes, degree, mpq(rho)).bound(map(ball, values), lambda reach: ball(ceiling(reach)))
    else:
        sampler = sampling.Sampler.__new__(sampling.Sampler)
        sampler.nodes, sampler._degree, sampler.rho = sampling.nodes(count), degree, fmpq(rho)
        bound = sampler.largest(list(map(flint.arb, values)), lambda reach: flint.arb(ceiling(reach)))
    assert 1 <= float(bound) < (1.03 if order == degree else 2.5)


# Lemmas 10.2 and 10.3

SPAN, LABELS, BITS, STEP = Span(mpq(1, 64), mpq(17, 1024)), Labels(0, 0, 1), 52, 40


@cache
def good_tube():
    rays, plan = poles.guess_rays(SPAN, LABELS, BITS)
    return tube.Tube(SPAN, LABELS.mu, rays, ball(1).scaled(plan.radii.W + 14 - BITS)), plan


def true_defect(case, ray, t):
    """The largest |φ| + |ψ|/κ at some points on the rim of the tube, by the verifier's series."""
    largest = 0
    with flint.ctx.workprec(400):
        W, z, h, sigma, k = (acb(part(t)) for part in ray[1:])
        for turn_W in range(6):
            for turn_z in range(6):
                w, zeta = (
                    fmpq(radius.rational()) * (flint.acb(turn) / 3).exp_pi_i()
                    for radius, turn in ((case.r_W, turn_W), (case.r_z, turn_z))
                )
                equation = master.Equation(W + w, z + zeta, fmpq(SPAN.at(t)), case.mu)
                (M, Y_tau), L = master.sharp(equation, 64).log_at(float(ray.X)), zeta - sigma * w
                psi = abs(h * Y_tau - k * L) / float(ray.k.least())
                largest = max(largest, float(abs(h * M - L) + psi))
    return largest


@pytest.mark.parametrize("term", ["residual", "h", "sigma", "k", "bending"])
def test_the_defect_at_a_node_is_attained(term):
    (case, plan), t = good_tube(), mpq(1, 4)
    ray = case.rays[0]
    if term == "residual":
        ray = ray._replace(z=ray.z.mapped(1, case.r_z))
    elif term == "bending":
        case = case._replace(r_W=ball(1).scaled(plan.radii.W - 12))
    else:
        ray = ray._replace(**{term: getattr(ray, term).mapped(mpq(9, 8))})
    first = case.rays[0]
    model = linearise(first.W(t), first.z(t), SPAN.at(t), case.mu, plan, STEP)
    bound, true = float(tube.defect(case, ray, t, model, model.rays[0])), true_defect(case, ray, t)
    assert true <= bound * (1 + 1e-9) and (term == "bending" or bound < 1.2 * true)


def test_the_ceiling_holds_off_the_panel():
    case, _ = good_tube()
    ray = case.rays[0]._replace(z=case.rays[0].z.mapped(-1), h=BallPolynomial([case.rays[0].k(0)]))
    assert 1e10 < true_defect(case, ray, mpq(3)) <= float(tube.ceiling(case, ray, mpq(3)))


def assert_tube_is_judged(who, case, is_good):
    if who == "ours":
        attempt = lambda: tube.prove_tube(case, good_tube()[1], STEP)  # noqa: E731
    else:
        attempt = lambda: arb_tube(case)  # noqa: E731
    if is_good:
        attempt()
    else:
        with pytest.raises((UndecidedError, TooWideError)):
            attempt()


def arb_tube(case):
    """The verifier takes both rays in the first one's offsets, where h and σ of the second are turned."""
    with flint.ctx.workprec(1000):
        first, second = (
            [flint.acb_poly(list(map(acb, part.coefficients))) for part in ray[1:]] for ray in case.rays
        )
        turn = (flint.acb(1) / 3).exp_pi_i()
        gauges = [
            curves.Gauge(curves.SIDES[0], float(case.rays[0].X), *first[2:]),
            curves.Gauge(
                curves.SIDES[1], float(case.rays[1].X), second[2] * (-1 / turn), second[3] * -turn, second[4]
            ),
        ]
        curve = curves.Curve(*map(fmpq, SPAN), case.mu, first[1], first[0])
        curves.check_tube(curve, gauges, -round(case.r_W.log2()))


def moved(case, by):
    """The tube with S moved by `by` t^2, which leaves the middle of the panel right."""
    W, turn = list(case.rays[0].W.coefficients), poles.rotation(300)
    W[2] += by
    first, second = case.rays
    return case._replace(
        rays=(first._replace(W=BallPolynomial(W)), second._replace(W=BallPolynomial(W).mapped(turn * turn)))
    )


@both
@pytest.mark.parametrize("share", [mpq(1, 64), mpq(9, 8)])
def test_a_tube_that_misses_the_pole_is_refused(who, share):
    case, _ = good_tube()
    assert_tube_is_judged(who, moved(case, case.r_W * share), is_good=share < 1)


@both
def test_a_tube_too_thick_for_the_linear_model_is_refused(who):
    case, plan = good_tube()
    assert_tube_is_judged(who, case._replace(r_W=ball(1).scaled(plan.radii.W - 9)), is_good=False)


@pytest.mark.parametrize(("X", "holds"), [(None, True), (mpq(3), False)])
def test_the_sector_condition_fails_inside_the_well(X, holds):
    case, _ = good_tube()
    assert tube.sector_holds(case, case.rays[0]._replace(X=X or case.rays[0].X)) == holds


@pytest.mark.parametrize("name", ["S", "z_v"])
def test_a_tube_ends_at_its_own_pole_alone(name):
    case, _ = good_tube()
    proof = proved_pole(SPAN.high, LABELS, 20, Budget()).proof
    for alone in ball(0), 8 * case.r_z:
        proof = proof._replace(alone_S=alone, alone_z=alone)
        radius = alone or (case.r_W if name == "S" else case.r_z)
        moved = proof._replace(**{name: getattr(proof, name) + radius * mpq(9, 8)})
        assert poles.holds_same_pole(case, 1, proof) and not poles.holds_same_pole(case, 1, moved)


def test_a_panel_holds_the_verifiers_pole():
    panel = poles.PolePart(LABELS, True, Budget()).panel(SPAN, ball(1e-10))
    S = arb_poles.pole(fmpq(SPAN.at(mpq(2, 7))), 0, 0, 1, 80)[1]
    with flint.ctx.workprec(200):
        assert abs(acb(panel.polynomial(mpq(2, 7))) + 2 * S.imag) < float(panel.radius) < -2e-10 * S.imag


# Lemma 10.4


def disc_of(who, F, W):
    if who == "verifier":
        return tuple(map(float, curves.analytic_disc(fmpq(F), fmpq(W), 0, 0)[1:]))
    z, above = (eigenstate(F, W, n, digits=8).z_v for n in (0, 1))
    disc = Disc.around(F, W, z, (above - z).lower())
    return float(disc.radius), float(disc.swing)


@both
def test_the_disc_of_z_v_stops_short_of_the_coulomb_branch_point(who):
    """In a weak field z_v is nearly √(-W/2), whose branch point lies 1/2 away."""
    assert 0.14 < disc_of(who, mpq(1, 1000), mpq(-1, 2))[0] < 0.5


@both
@pytest.mark.parametrize(
    ("F", "W"), [(mpq(1, 1000), mpq(-1, 2)), (mpq(1, 40), mpq(3, 2))], ids=["gap", "slope"]
)
def test_z_v_stays_within_its_swing(who, F, W):
    radius, swing = disc_of(who, F, W)
    change = abs(float(eigenstate(F, W + mpq(radius), 0, digits=8).z_v - eigenstate(F, W, 0, digits=8).z_v))
    assert change <= swing < 7 * change


def test_a_panel_of_z_v_holds_the_verifiers_value():
    span = Span(mpq(0), mpq(1, 40))
    panel = SeparationConstant(mpq(1, 40), 2, -1, Budget()).panel(span, ball(1e-9))
    z = curves.eigenvalue(fmpq("1/40"), fmpq(span.high), 2, 1, 80)
    with flint.ctx.workprec(200):
        assert abs(acb(panel.polynomial(1)) - z) < float(panel.radius) < 1e-9


# Lemmas 10.5 and 10.6

# The coefficients of p, the factor, those of the model less the piece's own, and the model's radius.
PIECES = {
    "distance": ([1, 0.25, 0, 0], None, [0, -0.03, 0, 0.04], 1e-12),
    "radius": ([1, 0.25, 0, 0], None, [], 0.01),
    "constant term": ([1.01, 1e-3, 1e-3, 0], None, [], 1e-12),
    "high term": ([0] * 9 + [1.3], None, [], 1e-12),
    "underflow": ([0, 2.0**-140, 0, 0], None, [], 1e-60),
    "distance of exp": ([0, 0.01, 0, 0], 3, [-0.45], 1e-12),
    "radius of exp": ([0, 0.5, 0, 0], 3, [], 0.01),
    "exp itself": ([0.002, 1e-3, 0, 0], 1.01, [], 1e-12),
    "argument of exp": ([32.5, 1e-3, 1e-3, 0], 1, [], 1e-3),
}


def floats_result(c, factor, t, is_fused):
    """The routine in floats, with an exp that is almost 4 units too high."""

    def add_product(a, b, c):
        return (a + b.astype(float) * c).astype("f") if is_fused else a + b * c

    s, even, odd = t * t, c[-2], c[-1]
    for k in range(len(c) - 4, -1, -2):
        even, odd = add_product(c[k], s, even), add_product(c[k + 1], s, odd)
    p = add_product(even, t, odd)
    if factor is None:
        return p
    power = np.exp(p.astype(float))
    return (factor * (power + 3.99 * np.spacing(power.astype("f")))).astype("f")


@both
@pytest.mark.parametrize("is_relative", [False, True])
@pytest.mark.parametrize("name", PIECES)
def test_the_error_of_a_piece(who, name, is_relative):
    c, factor, offset, radius = PIECES[name]
    if is_relative and not c[0] and factor is None:
        pytest.skip("the value passes through 0")
    c, factor = np.array(c, "f"), factor and float(np.float32(factor))
    model = p = np.polynomial.Polynomial(c.astype(float))
    if factor:
        model = factor * math.exp(c[0]) * sum((p - p.coef[0]) ** k / math.factorial(k) for k in range(14))
    model = model + np.polynomial.Polynomial(offset or [0])

    t = np.linspace(-1, 1, 100_001).astype("f")
    true = 0
    for value in model(t.astype(float)) - radius, model(t.astype(float)) + radius:
        for is_fused in False, True:
            errors = abs(floats_result(c, factor, t, is_fused) - value)
            true = max(true, max(errors / abs(value) if is_relative else errors))

    if who == "ours":
        span = Span(mpq(-1), mpq(1))
        panel = Panel(span, BallPolynomial(list(map(ball, model.coef))), ball(radius))
        piece = RoutinePiece(
            span, mpq(0), mpq(1), factor and mpq(factor), tuple(mpq(float(each)) for each in c)
        )
        bound = Cutter([panel], BINARY32, bool(factor), is_relative, mpq(1), len(c) - 1).error(piece)
    else:
        given = {"quantity": "Gamma" if factor else "S_R", "format": "binary32", "ends": [-1, 1]}
        given |= {
            "input_unit": "1",
            "output_unit": "1",
            "pieces": [[0, 1, *c.tolist()] + [factor] * bool(factor)],
        }
        part = sampling.Model(fmpq(-1), fmpq(1), flint.arb_poly(model.coef.tolist()), flint.arb(radius))
        with flint.ctx.workprec(192):
            bound = routines.Routine(json.dumps(given)).most_error(0, part, is_relative)
    assert true <= float(bound) * (1 + 1e-7)
    assert name in ("underflow", "high term") or float(bound) < 4 * true
