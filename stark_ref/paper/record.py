"""One run of the steps with its proof: each number that they computed, in a ball that holds the true one."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import gmpy2

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure, combined, fitted, proved
from stark_ref.arithmetic.exact import Rational, fraction
from stark_ref.errors import UndecidedError
from stark_ref.paper.algorithm.outer import Complex
from stark_ref.paper.algorithm.series import Parameters, Patch, Real, c_k, continuation, patch_before
from stark_ref.paper.algorithm.steps import Hyperparameters, five_steps, rounded
from stark_ref.paper.proof.balls import ball_of, reaching
from stark_ref.paper.proof.bound import prove_bracket, true_normalisation
from stark_ref.paper.proof.cells import Cell, cells
from stark_ref.paper.proof.outer import SINGULAR, enclosed_delta, true_amplitude, true_envelope, true_h
from stark_ref.paper.proof.polynomials import PatchPolynomial, polynomials
from stark_ref.paper.settings import SETTINGS
from stark_ref.series.envelope import carrier
from stark_ref.series.equation import Equation
from stark_ref.series.far_field import Amplitude, u0_of
from stark_ref.states.problem import Problem


class PatchEnd(NamedTuple):
    """M and M′ at the end of a patch, for the z of the steps: proved, and as the patches give them."""

    x: Fraction
    M: Enclosure
    dM: Enclosure
    computed: tuple[Real, Real]


class JoinPoint(NamedTuple):
    u: Fraction
    inner: PatchEnd
    carrier: ComplexEnclosure  # Ci⁺(α (u/2 + W/F))
    envelope: ComplexEnclosure  # the series of H as it is cut, without its remainder


@dataclass(repr=False)
class Steps:
    """What the paper method did. Get one from `run_steps`, or as the `steps` of a state.

    The bisection ends at the exact number `z`, which every later step takes for z_v. `estimates` holds the
    values that the settings give, `values` their proved enclosures, and `failures` the reason wherever no
    enclosure was found. The other members are `settings`, the bisection's `brackets`, the coefficients `c_v`
    and `c_u`, M and M′ at the patch centres (`v_points`, `u_points`), the envelope's `h`, and the `joins`.
    """

    settings: dict[str, Any] = field(default_factory=dict)  # all eight, as used
    brackets: list[tuple[Fraction, Fraction]] = field(default_factory=list)  # each holds z_v
    z: Fraction = Fraction(0)
    c_v: list[Enclosure] = field(default_factory=list)  # c_k of V
    c_u: list[Enclosure] = field(default_factory=list)  # c_k of U
    v_points: list[PatchEnd] = field(default_factory=list)  # the patch centres, then the end of the integral
    u_points: list[PatchEnd] = field(default_factory=list)  # the patch centres and the join points
    h: list[ComplexEnclosure] = field(default_factory=list)  # H(u) ~ Σ h_k u^(-(k+1)/2)
    joins: list[JoinPoint] = field(default_factory=list)
    estimates: dict[str, Real] = field(default_factory=dict)  # the values that the settings give, unproved
    values: dict[str, Enclosure] = field(default_factory=dict)  # their proved enclosures
    failures: dict[str, str] = field(default_factory=dict)  # why a value has none

    def __repr__(self) -> str:
        return f"<Steps {', '.join(f'{name}={value}' for name, value in self.settings.items())}>"


class PaperRun:
    """Runs the five steps, and then proves what it can of them.

    Poor settings cannot prove their own bracket. For those, `true_z_v` comes from a run at better ones.
    """

    def __init__(self, problem: Problem, settings: Hyperparameters, true_z_v: Ball | None = None) -> None:
        self._problem, self.settings = problem, settings
        with gmpy2.context():  # mpmath's roots start from a guess in gmpy2's ambient precision
            self._computed = five_steps(problem.F, problem.W, problem.n, problem.mu, settings)
        self._z = ball_of(self._computed.z_v).rational()
        self._prec = settings.precision + 32
        self.amplitude: Amplitude | None = None
        self.steps = Steps(z=fraction(self._z))
        for setting in SETTINGS:
            value = getattr(settings, setting.name)
            self.steps.settings[setting.name] = value if setting.least else fraction(value)

        v_equation = problem.v_equation(self._z)
        v_cells = cells(v_equation, polynomials(self._computed.v_patches, settings.p_v, settings.v_far))
        z_v = self._step_2(true_z_v, v_cells[-1])
        self._step_3(v_equation, z_v, v_cells)
        self._step_4(problem.u_equation(self._z), z_v)

    def _step_2(self, true: Ball | None, far: Cell) -> Enclosure:
        z = ball_of(self._computed.z_v)
        brackets = [
            (ball_of(low).rational(), ball_of(high).rational()) for low, high in self._computed.brackets
        ]
        width = brackets[-1][1] - brackets[-1][0]
        if true is None:
            # z_v may lie next to an end of the last bracket, where no sign could be proved.
            prove_bracket(self._problem, self._z - width, self._z + width, self.settings.v_far, self._V_at)
            z_v = true = z.widened(Ball.of(width, self._prec))
        else:
            z_v = reaching(z, true)
        # Where the bisection took a wrong turn, the errors of M at v_far are to blame.
        is_off = not true.widened(Ball.of(width, self._prec)).overlaps(z)
        self.steps.brackets = [
            (fraction(low), fraction(high)) for low, high in brackets if _holds(low, high, true)
        ]
        self.steps.estimates["z_v"] = z.mid
        self.steps.values["z_v"] = proved(z_v, far.sources if is_off else {"bracket": 0})
        return self.steps.values["z_v"]

    def _step_3(self, equation: Equation, z_v: Enclosure, v_cells: list[Cell]) -> None:
        steps, settings, computed = self.steps, self.settings, self._computed
        steps.c_v = self._coefficients(equation, computed.v_patches[0])
        steps.v_points = self._patch_ends(computed.v_patches, settings.p_v, v_cells, [settings.v_far])
        estimates = {"v0": ball_of(computed.v0), "dz_v_dW": ball_of(computed.dz_v_dW)}
        steps.estimates |= {name: value.mid for name, value in estimates.items()}
        with self._earning(*estimates):
            enclosures = true_normalisation(equation, z_v.radius(), v_cells)
            for name, true in zip(estimates, enclosures, strict=True):
                steps.values[name] = _blaming(proved(reaching(estimates[name], true), true.sources), z_v)

    def _step_4(self, equation: Equation, z_v: Enclosure) -> None:
        steps, settings, prec = self.steps, self.settings, self._prec
        patches, join, points = self._computed.u_patches, self._computed.join, [settings.u_1, settings.u_2]
        u_cells = cells(equation, polynomials(patches, settings.p_u, max(points)), points)
        steps.c_u = self._coefficients(equation, patches[0])
        steps.u_points = self._patch_ends(patches, settings.p_u, u_cells, points)

        h = true_h(equation, len(join.h), prec)
        steps.h = [_enclosed(*pair) for pair in zip(join.h, h, strict=True)]
        inner = [next(cell for cell in u_cells if cell.end == u) for u in points]
        for u, cell, Ci, H in zip(points, inner, join.Ci, join.H, strict=True):
            outer = _enclosed(Ci, carrier(equation, u, prec)[0]), _enclosed(H, true_envelope(h, u, prec))
            steps.joins.append(JoinPoint(fraction(u), self._patch_end(patches, cell), *outer))

        with self._earning("u0", "delta"):
            if join.B is None:
                raise UndecidedError(SINGULAR)
            u0, delta = ball_of(join.u0), ball_of(join.delta)
            steps.estimates.update(u0=u0.mid, delta=delta.mid)
            waves = [point.carrier * point.envelope for point in steps.joins]
            B, sources = true_amplitude(equation, z_v.radius(), inner, waves, prec)
            u0 = reaching(u0, u0_of(self._problem.F, B))
            if not u0.sign():
                raise UndecidedError("the error of u0 is as large as u0")
            steps.values["u0"] = _blaming(proved(u0, sources), z_v)
            steps.values["delta"] = _blaming(proved(enclosed_delta(delta, B), sources), z_v)
            B = _enclosed(join.B, B)
            self.amplitude = Amplitude(B, fitted(sources, B.log2_radius()))

    def _V_at(self, z: Rational) -> list[PatchPolynomial]:
        """The patches of step 2 at a trial z."""
        problem, settings = self._problem, self.settings
        W, z, F, p_v, v_far = (
            rounded(self._computed.mp, x) for x in (problem.W, z, problem.F, settings.p_v, settings.v_far)
        )
        patches = continuation(Parameters(W, z, F, problem.mu), settings.o_v, p_v, v_far)
        return polynomials(patches, settings.p_v, settings.v_far)

    def _coefficients(self, equation: Equation, first: Patch) -> list[Enclosure]:
        W, z, F = (Ball.of(number, self._prec) for number in equation[:3])
        true = c_k(Parameters(W, z, F, equation.mu), len(first.m) - 1)
        return [proved(reaching(ball_of(c), ball), {}) for c, ball in zip(first.m, true, strict=True)]

    def _patch_ends(
        self, patches: list[Patch], size: Rational, its_cells: list[Cell], stops: list[Rational]
    ) -> list[PatchEnd]:
        starting_at = {j * size: patch for j, patch in enumerate(patches)}
        return [
            self._patch_end(patches, cell, starting_at.get(cell.end))
            for cell in its_cells
            if cell.end in starting_at or cell.end in stops
        ]

    def _patch_end(self, patches: list[Patch], cell: Cell, following: Patch | None = None) -> PatchEnd:
        """The patch that follows, if there is one, has stored M and M′ already."""
        if following:
            f, p = map(ball_of, following.m[:2])
        else:
            x = rounded(self._computed.mp, cell.end)
            f, p = map(ball_of, patch_before(patches, x).value_and_slope(x))
        M, dM = reaching(f, cell.value()), reaching(p, cell.slope() / cell.end)
        return PatchEnd(fraction(cell.end), proved(M, cell.sources), proved(dM, cell.sources), (f.mid, p.mid))

    @contextmanager
    def _earning(self, *names: str) -> Iterator[None]:
        try:
            yield
        except UndecidedError as error:
            self.steps.failures |= {name: str(error) for name in names if name not in self.steps.values}


def _holds(low: Rational, high: Rational, ball: Ball) -> bool:
    return bool(low <= ball.lower().rational() and ball.upper().rational() <= high)


def _enclosed(computed: Complex, true: ComplexBall) -> ComplexEnclosure:
    real, imag = reaching(ball_of(computed.real), true.real), reaching(ball_of(computed.imag), true.imag)
    return proved(ComplexBall(real, imag), {})


def _blaming(value: Enclosure, z_v: Enclosure) -> Enclosure:
    """The value, with the part that the error of z_v causes put down to the sources of that error."""
    sources = dict(value.sources)
    return proved(value, combined(fitted(z_v.sources, sources.pop("bracket")), sources))
