"""Hydrogenic, parabolic and Slater orbitals, their exact sums, and the sources that they give."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Exact, Number, Rational, exact, exact_complex, integer, rational_text
from stark_ref.atom import Atom
from stark_ref.errors import InputError
from stark_ref.spectra.sources import Piece, Polynomial, Source, combination, merged, product, squared_norm

OPERATORS = ("z", "x")
LARGEST_SHELL = 20

_LETTERS = "spdfghiklmnoqrtuvwxy"
_HYDROGENIC = re.compile(r"(\d{1,9})([a-z])([+-]?\d{1,9})?", re.ASCII)
_SPLIT_NUMBER = re.compile(r"[\d.] [\d.]")
_SECOND_PART = re.compile(r"[\d.][+-]")  # of a complex number
_FORMS = "1s, 2p0, 2p+1, 3d-2, parabolic:N_V,N_U,M or slater:N,L,M,ZETA"
_R: Polynomial = {(1, 0): mpq(1, 2), (0, 1): mpq(1, 2)}
_Z: Polynomial = {(1, 0): mpq(1, 2), (0, 1): mpq(-1, 2)}


class _Basic(NamedTuple):
    """One orbital of norm 1."""

    name: str
    shell: int | None  # None unless it is an eigenstate at F = 0
    piece: Piece


@dataclass(frozen=True, repr=False)
class Orbital:
    """An initial state: a sum of orbitals of norm 1, with exact coefficients. Get one from `orbital`."""

    terms: tuple[tuple[str, Exact], ...]  # names and their coefficients, sorted

    @property
    def m_values(self) -> list[int]:
        """The magnetic numbers that occur in it, in rising order."""
        return sorted({_basic(name).piece.m for name, _ in self.terms})

    @property
    def m(self) -> int:
        """Its magnetic number. A sum that has several raises InputError."""
        if len(choices := self.m_values or [0]) != 1:
            raise InputError(f"the initial state {self} has no single m: give the m of the Stark state")
        return choices[0]

    @property
    def energy(self) -> Fraction | None:
        """Its energy at F = 0, or None if it holds a Slater orbital or several shells."""
        shells = {_basic(name).shell for name, _ in self.terms}
        shell = shells.pop() if len(shells) == 1 else None
        return None if shell is None else Fraction(-1, 2 * shell**2)

    @property
    def real(self) -> "Orbital":
        """The sum with the real parts of the coefficients."""
        return _collected((name, coefficient.real) for name, coefficient in self.terms)

    @property
    def imag(self) -> "Orbital":
        """The sum with the imaginary parts of the coefficients."""
        return _collected((name, coefficient.imag) for name, coefficient in self.terms)

    def level(self, charge: Rational, mass: Rational) -> Rational:
        """The energy from which a spectrum starts, in an atom of this charge and reduced mass."""
        if self.energy is None or not any(
            half.source(m) for half in (self.real, self.imag) for m in half.m_values
        ):
            raise InputError(
                f"a spectrum starts from an eigenstate at F = 0, and {self!s:.80} is none: "
                "take hydrogenic or parabolic orbitals of one shell"
            )
        return exact(self.energy) * Atom.parse(charge, mass).energy_scale

    def part(self, m: int) -> "Orbital":
        """The terms that have this m."""
        return Orbital(tuple(term for term in self.terms if _basic(term[0]).piece.m == m))

    def source(self, m: int, operator: str | None = None) -> Source:
        """The part of operator × orbital that has this m. It is empty where symmetry forbids one."""
        if operator not in (None, *OPERATORS):
            raise InputError(f"the operator must be z or x, not {operator!r:.40}")
        if self.imag.terms:
            raise InputError(f"this needs an initial state with real coefficients, not {self}")
        pieces = []
        for name, coefficient in self.terms:
            piece = _basic(name).piece
            factor = combination([(coefficient.real, _factor(operator, piece.m, m))])
            pieces.append(piece._replace(m=m, polynomial=product(piece.polynomial, factor)))
        return merged(pieces)

    def squared_norm(self, prec: int = 128) -> Ball:
        """⟨ψ|ψ⟩, to about `prec` bits."""
        sources = (part.source(m) for part in (self.real, self.imag) for m in part.m_values)
        return sum((squared_norm(source, prec) for source in sources), Ball.of(0, prec))

    def __add__(self, other: "Orbital") -> "Orbital":
        return _collected(self.terms + other.terms) if isinstance(other, Orbital) else NotImplemented

    def __radd__(self, other: int) -> "Orbital":
        return self if other == 0 else NotImplemented  # sum() starts from 0

    def __sub__(self, other: "Orbital") -> "Orbital":
        return self + -other if isinstance(other, Orbital) else NotImplemented

    def __neg__(self) -> "Orbital":
        return self * -1

    def __mul__(self, factor: Number) -> "Orbital":
        number = exact_complex(factor, "an orbital's coefficient")
        return _collected((name, coefficient * number) for name, coefficient in self.terms)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Number) -> "Orbital":
        return self * (1 / exact_complex(divisor, "an orbital's divisor"))

    def __str__(self) -> str:
        terms = (_coefficient_text(coefficient) + name for name, coefficient in self.terms)
        return " + ".join(terms).replace("+ -", "- ") or "0*1s"

    def __repr__(self) -> str:
        return f"orbital({str(self)!r})"


def orbital(name: str | Orbital) -> Orbital:
    """The orbital of this name: 1s, 2p0, 2p+1, 3d-2, parabolic:N_V,N_U,M or slater:N,L,M,ZETA.

    Each has norm 1. Orbitals add and scale by exact coefficients. In text, a sum has spaces around + and -.

    >>> (3 * orbital("2s") - 4 * orbital("2p0")) / 5
    orbital('-4/5*2p0 + 3/5*2s')
    """
    if isinstance(name, Orbital):
        return name
    if not isinstance(name, str):
        raise InputError(f"an orbital is text such as {_FORMS}, not {name!r:.40}")
    text = " ".join(name.lower().replace("−", "-").split())
    return _collected(map(_term, text.replace(" - ", " + -").split(" + ")))


def _term(text: str) -> tuple[str, Exact]:
    """The name and the coefficient of one term. Text that could be read in two ways is refused."""
    if _SPLIT_NUMBER.search(text):
        raise InputError(f"the term {text!r:.40} has a space between numbers: write a coefficient as in 3*2s")
    coefficient, star, label = text.removeprefix("-").replace(" ", "").rpartition("*")
    number = exact_complex(coefficient.strip("()"), "an orbital's coefficient") if star else mpq(1)
    if number.imag and _SECOND_PART.search(coefficient) and not coefficient.startswith("("):
        raise InputError(f"the coefficient in {text!r:.40} needs parentheses, as in (-1+2j)*1s")
    return _basic(label).name, number * (-1 if text.startswith("-") else 1)


def _collected(terms: Iterable[tuple[str, Exact]]) -> Orbital:
    total: dict[str, Exact] = {}
    for name, coefficient in terms:
        total[name] = exact_complex(coefficient + total.get(name, 0))
    return Orbital(tuple((name, total[name]) for name in sorted(total) if total[name]))


def _coefficient_text(number: Exact) -> str:
    if number.imag:
        return f"({rational_text(number.real)}+{rational_text(number.imag)}j)*".replace("+-", "-")
    text = rational_text(number.real)
    return {"1": "", "-1": "-"}.get(text, f"{text}*")


def _factor(operator: str | None, m_from: int, m_to: int) -> Polynomial:
    """What the operator does to the polynomial of a piece, on the way from one m to another."""
    if abs(m_to - m_from) != (operator == "x"):
        return {}
    if operator == "x":  # √(uv) (e^(iφ) + e^(-iφ))/2
        return {(0, 0) if abs(m_to) > abs(m_from) else (1, 1): mpq(1, 2)}
    return _Z if operator == "z" else {(0, 0): mpq(1)}


@lru_cache(maxsize=1024)
def _basic(name: str) -> _Basic:
    family, _, rest = name.partition(":")
    labels = rest.split(",")
    if family == "parabolic" and len(labels) == 3:
        return _parabolic(integer(labels[0], "N_V", 0), integer(labels[1], "N_U", 0), integer(labels[2], "M"))
    if family == "slater" and len(labels) == 4:
        N, ell, m = integer(labels[0], "N", 1), integer(labels[1], "L", 0), integer(labels[2], "M")
        return _slater(N, ell, m, exact(labels[3], "ZETA"))
    if not (match := _HYDROGENIC.fullmatch(name)) or match[2] not in _LETTERS:
        raise InputError(
            f"unknown orbital {name!r:.40}: write {_FORMS}, and spaces around the signs of a sum"
        )
    N, ell = int(match[1]), _LETTERS.index(match[2])
    if ell and match[3] is None:
        _check_labels(N, ell, 0)
        choices = ", ".join(_hydrogenic_name(N, ell, m) for m in range(-ell, ell + 1))
        raise InputError(f"the orbital {name} needs its m: choose one of {choices}")
    return _hydrogenic(N, ell, int(match[3] or 0))


def _check_labels(N: int, ell: int, m: int) -> None:
    if N > LARGEST_SHELL:
        raise InputError(f"the orbital's N is past the limit of {LARGEST_SHELL}")
    if not abs(m) <= ell < N:
        raise InputError("there is no such orbital: its labels must have |m| ≤ l < N")


def _hydrogenic_name(N: int, ell: int, m: int) -> str:
    return f"{N}{_LETTERS[ell]}" + (f"{m:+}" if m else "0" if ell else "")


def _hydrogenic(N: int, ell: int, m: int) -> _Basic:
    _check_labels(N, ell, m)
    radial = _laguerre(N - ell - 1, 2 * ell + 1, {(1, 0): mpq(1, N), (0, 1): mpq(1, N)})
    piece = _normalised(m, mpq(1, 2 * N), product(radial, _solid_harmonic(ell, m)))
    return _Basic(_hydrogenic_name(N, ell, m), N, piece)


def _parabolic(n_v: int, n_u: int, m: int) -> _Basic:
    N = n_v + n_u + abs(m) + 1
    _check_labels(N, abs(m), m)
    polynomial = product(
        _laguerre(n_v, abs(m), {(0, 1): mpq(1, N)}), _laguerre(n_u, abs(m), {(1, 0): mpq(1, N)})
    )
    return _Basic(f"parabolic:{n_v},{n_u},{m}", N, _normalised(m, mpq(1, 2 * N), polynomial))


def _slater(N: int, ell: int, m: int, zeta: Rational) -> _Basic:
    _check_labels(N, ell, m)
    if not mpq(1, 10**6) <= zeta <= 10**6:
        raise InputError("ZETA must lie between 1e-6 and 1e6")
    polynomial = product(*[_R] * (N - ell - 1), _solid_harmonic(ell, m))
    return _Basic(f"slater:{N},{ell},{m},{rational_text(zeta)}", None, _normalised(m, zeta / 2, polynomial))


def _normalised(m: int, beta: Rational, polynomial: Polynomial) -> Piece:
    piece = Piece(m, beta, mpq(1), polynomial)
    return piece._replace(radicand=1 / piece.bare_product(piece))


def _laguerre(degree: int, order: int, argument: Polynomial) -> Polynomial:
    return combination(
        (mpq((-1) ** k * math.comb(degree + order, degree - k), math.factorial(k)), product(*[argument] * k))
        for k in range(degree + 1)
    )


def _solid_harmonic(ell: int, m: int) -> Polynomial:
    """r^l Y_lm without (uv)^(|m|/2) e^(imφ), up to a positive constant. It has the Condon-Shortley sign."""
    # The |m|-th derivative of Legendre's polynomial, in r (1 + cos θ) = u and r (1 - cos θ) = v.
    mu = abs(m)
    return {
        (ell - mu - k, k): mpq((-1) ** (k + max(m, 0)) * math.comb(ell, k) * math.comb(ell, k + mu))
        for k in range(ell - mu + 1)
    }
