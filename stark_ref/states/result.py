"""An eigenstate, as users hold it."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Number, Rational, bit_length, exact, fraction, integer
from stark_ref.arithmetic.printing import correct_digits
from stark_ref.arithmetic.refinement import bits_for, refine
from stark_ref.records import build_record, inputs_text
from stark_ref.states.problem import VALUE_NAMES
from stark_ref.states.solver import Solver
from stark_ref.states.waves import Bound, Factor, Free, psi

if TYPE_CHECKING:
    from stark_ref.paper.record import Steps

Balls = TypeVar("Balls", bound=Iterable[Any])


class Eigenstate:
    """The state Ψ = V(v) U(u) e^(imφ) of energy W in the field F. Get one from `eigenstate`.

    Every number is a proved ball with the digits that were asked for. `F` and `W` are the exact inputs.
    """

    def __init__(self, solver: Solver, method: str) -> None:
        self._solver = solver
        problem, solution = solver.problem, solver.solution
        self.F: Fraction = fraction(problem.F)
        self.W: Fraction = fraction(problem.W)
        self.n, self.m, self.digits, self.method = problem.n, problem.m, solver.digits, method
        self.z_v, self.z_u, self.v0, self.u0, self.delta, self.dz_v_dW = solution.balls()
        self.details = solution.details
        self.steps: Steps | None = solution.steps

    @property
    def values(self) -> dict[str, Enclosure]:
        """The five values of a record, by name."""
        return {name: getattr(self, name) for name in VALUE_NAMES}

    def record(self) -> dict[str, Any]:
        """The state as `--json` prints it."""
        return build_record(self._inputs, self.values, method=self.method)

    def V(self, v: Number) -> Enclosure:
        """V(v) = v0 v^(|m|/2) M(v), with ∫ V² dv = 1."""
        return self._at_point(self._v, self._v.value, v)

    def dV(self, v: Number) -> Enclosure:
        """dV/dv."""
        return self._at_point(self._v, self._v.derivative, v)

    def U(self, u: Number) -> Enclosure:
        """U(u) = u0 u^(|m|/2) M(u), which normalises Ψ to δ(W - E)."""
        return self._at_point(self._u, self._u.value, u)

    def dU(self, u: Number) -> Enclosure:
        """dU/du."""
        return self._at_point(self._u, self._u.derivative, u)

    def master_v(self, v: Number) -> tuple[Enclosure, Enclosure]:
        """M(W, z_v, F | v) and its derivative."""
        return self._master(self._v, v)

    def master_u(self, u: Number) -> tuple[Enclosure, Enclosure]:
        """M(W, z_u, -F | u) and its derivative."""
        return self._master(self._u, u)

    def coefficients_v(self, count: Number, centre: Number = 0) -> list[Enclosure]:
        """The first Taylor coefficients of V's master function: c_k at 0, m_k at any other centre."""
        return self._coefficients(self._v, count, centre)

    def coefficients_u(self, count: Number, centre: Number = 0) -> list[Enclosure]:
        """The first Taylor coefficients of U's master function: c_k at 0, m_k at any other centre."""
        return self._coefficients(self._u, count, centre)

    def psi(self, x: Number, y: Number, z: Number) -> Any:
        """Ψ at a point, in Bohr radii: a real ball if m = 0, else a complex one."""
        point = exact(x, "x"), exact(y, "y"), exact(z, "z")
        F, lost = self._solver.problem.F, 4 * sum(map(bit_length, point))
        return self._refined(lambda bits: [psi(self._v, self._u, F, self.m, *point, bits)], lost)[0]

    def __str__(self) -> str:
        rows = (f"{name:<8} {text if text[0] == '-' else ' ' + text}" for name, text in self._rows())
        return "\n".join((self._title(), *rows))

    def __repr__(self) -> str:
        return f"<Eigenstate {self._title()}>"

    def _repr_html_(self) -> str:
        rows = (
            f'<tr><th>{name}</th><td style="text-align:left">{text}</td></tr>' for name, text in self._rows()
        )
        return f"<table><caption>{self._title()}</caption>{''.join(rows)}</table>"

    @property
    def _inputs(self) -> dict[str, Any]:
        return {"F": self.F, "W": self.W, "n": self.n, "m": self.m}

    def _title(self) -> str:
        return f"{inputs_text(self._inputs)} (atomic units; {self.method} method; proved)"

    def _rows(self) -> list[tuple[str, str]]:
        names = ("z_v", "z_u", *VALUE_NAMES[1:])
        return [(name, correct_digits(getattr(self, name), self.digits)) for name in names]

    @property
    def _v(self) -> Bound:
        return Bound(self._solver)

    @property
    def _u(self) -> Free:
        return Free(self._solver)

    def _at_point(self, factor: Factor, what: Callable[[Rational, int], Enclosure], at: Number) -> Enclosure:
        x = factor.point(at)
        return self._refined(lambda bits: [what(x, bits)], 4 * bit_length(x))[0]

    def _master(self, factor: Factor, at: Number) -> tuple[Enclosure, Enclosure]:
        x = factor.point(at)
        return self._refined(lambda bits: factor.master(x, bits), 4 * bit_length(x))

    def _coefficients(self, factor: Factor, count: Number, centre: Number) -> list[Enclosure]:
        count, a = min(integer(count, "count", 0), 10**18), factor.point(centre)
        lost = count * (count.bit_length() + abs(log2_size(self._solver.problem.F)) + bit_length(a))
        return self._refined(lambda bits: factor.coefficients(count, a, bits), lost)

    def _refined(self, attempt: Callable[[int], Balls], lost: float) -> Balls:
        """The balls, to the state's digits. `lost` is the most bits that may cancel at this point."""
        if self._solver.is_fixed:
            return attempt(bits_for(self.digits))
        return refine(attempt, list, self.digits, self._solver.problem.cancellation + lost)
