"""The proof that at every field of a panel exactly one pole lies near a polynomial (Lemmas 10.2, 10.3)."""

from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.approximations.panels import Span
from stark_ref.approximations.polynomials import BOUND_BITS, BallPolynomial, modulus
from stark_ref.approximations.sampling import Nodes
from stark_ref.arithmetic import bounds
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational, dyadic
from stark_ref.arithmetic.functions import sqrt
from stark_ref.errors import UndecidedError
from stark_ref.resonances.linear import Differences, Linearised, Ray, linearise, rotation
from stark_ref.resonances.planning import RayPlan
from stark_ref.series.equation import Equation, Sizes
from stark_ref.series.growth import growth
from stark_ref.series.sector import in_sector


class RayGuess(NamedTuple):
    """Polynomials in t for one ray that ends at X. Any will do for the lemmas, which check them."""

    X: Rational
    W: BallPolynomial
    z: BallPolynomial
    h: BallPolynomial  # near 1 / (∂M/∂z) at X
    sigma: BallPolynomial  # near the slope of the eigenvalue against W
    k: BallPolynomial  # near Y_τ/Y of the growing solution


class Tube(NamedTuple):
    """The points within r_W and r_z of the first ray's W(t) and z(t), at the fields span.at(t).

    The second ray's W and z must hold the rotated ones of the first.
    """

    span: Span
    mu: int
    rays: tuple[RayGuess, RayGuess]
    r_W: Ball

    @property
    def r_z(self) -> Ball:
        return (2 * self.r_W * (self.rays[0].sigma.size() + self.rays[1].sigma.size())).magnitude()


def prove_tube(tube: Tube, plan: RayPlan, step: int) -> None:
    """Raise UndecidedError unless the hypotheses of Lemma 10.3 hold."""
    first, second = tube.rays
    if not all(sector_holds(tube, ray) for ray in tube.rays):
        raise UndecidedError("a ray ends before the solution has begun to decay")
    turned = second.sigma.mapped(rotation(BOUND_BITS))
    slope = BallPolynomial(
        [a + b for a, b in zip(first.sigma.coefficients, turned.coefficients, strict=True)]
    )
    room = (tube.r_W * slope.least()).lower()
    if room.sign() <= 0 or not sum(ray_errors(tube, plan, step, room.scaled(-7))) < room.lower():
        raise UndecidedError("no pole is proved to lie near the model")


def ray_errors(tube: Tube, plan: RayPlan, step: int, tail: Ball) -> list[Ball]:
    """E of Lemma 10.2, for each ray."""

    def both(reach: Rational) -> Ball:
        return ceiling(tube, tube.rays[0], reach) + ceiling(tube, tube.rays[1], reach)

    grid, first = Nodes.choose(both, tail, density=1.25), tube.rays[0]
    models = {t: linearise(first.W(t), first.z(t), tube.span.at(t), tube.mu, plan, step) for t in grid.nodes}
    return [
        grid.bound((defect(tube, ray, t, model, model.rays[j]) for t, model in models.items()), both)
        for j, ray in enumerate(tube.rays)
    ]


def sector_holds(tube: Tube, ray: RayGuess) -> bool:
    """The hypothesis of Lemma 5.1, with k(t), throughout the tube."""
    W, z = ray.W.hull().widened(tube.r_W), ray.z.hull().widened(tube.r_z)
    return ray.k.least().sign() > 0 and in_sector(Equation(W, z, tube.span.low, tube.mu), ray.X, ray.k.hull())


def ceiling(tube: Tube, ray: RayGuess, reach: Rational) -> Ball:
    """A bound on |φ| + |ψ|/κ for complex |t| ≤ reach, from the majorant of Lemma 2.2."""
    X, kappa = ray.X, ray.k.least()
    sizes = Sizes(
        bounds.size((ray.z.size(reach) + tube.r_z) * X),
        bounds.size((ray.W.size(reach) + tube.r_W) * (X * X / 2)),
        bounds.size(tube.span.at(reach) * X**3 / 4),
    )
    of_slope = sqrt(Ball.of(sizes.total, BOUND_BITS)) + mpq(tube.mu, 2)
    solution = ray.h.size(reach) * bounds.two_to(sizes.majorant_bits) * (1 + of_slope / kappa)
    return solution + (tube.r_z + ray.sigma.size(reach) * tube.r_W) * (1 + ray.k.size(reach) / kappa)


def defect(tube: Tube, guess: RayGuess, t: Rational, model: Linearised, ray: Ray) -> Ball:
    """A bound on |φ| + |ψ|/κ across the tube at the node t, from the differences that were taken near it."""
    radii, half_mu, r_W, r_z = model.radii, mpq(tube.mu, 2), tube.r_W, tube.r_z
    # Offsets are in the radii of Lemma 5.2.
    off_W, off_z = (guess.W(t) - ray.centre.W).scaled(-radii.W), (guess.z(t) - ray.centre.z).scaled(-radii.z)
    s = max((modulus(off_W) + r_W.scaled(-radii.W)).upper(), (modulus(off_z) + r_z.scaled(-radii.z)).upper())
    if ray.X != guess.X or not s <= 0.5 or model.step < 1:
        raise UndecidedError("the differences were taken too far from the tube")
    bending = s * (s / (1 - s) + mpq(1, 2**model.step - 1))
    reach = ray.X * (dyadic(1, radii.z) + ray.X * dyadic(1, radii.W - 1))
    most = growth(Equation(*ray.centre, model.F, tube.mu), ray.X, bounds.size(reach), fineness=0.7)
    h, sigma = guess.h(t), guess.sigma(t)

    def miss(g: Differences, most_g: Ball, factor: ComplexBall | int) -> Ball:
        """How far h g can be from factor (ζ - σ w)."""
        at_centre = modulus(h * (g.value + g.per_W * off_W + g.per_z * off_z))
        along_W = modulus((h * g.per_W).scaled(-radii.W) + sigma * factor) * r_W
        along_z = modulus((h * g.per_z).scaled(-radii.z) - factor) * r_z
        return at_centre + along_W + along_z + modulus(h) * most_g * bending

    Y_tau = Differences(*(xdM + M * half_mu for M, xdM in zip(ray.M, ray.xdM, strict=True)))
    psi = miss(Y_tau, most.slope + most.value * half_mu, guess.k(t))
    return miss(ray.M, most.value, 1) + psi / guess.k.least()
