"""A record's initial state and operator, as polynomials in u and v times exponentials (Lemma 14.10)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import comb, factorial
from typing import Any

from flint import arb, fmpq, fmpq_mpoly_ctx, fmpq_poly

from stark_ref.verifier.balls import Ball, OutOfReachError, RecordError, rational
from stark_ref.verifier.records import Inputs, number, text

_u, _v = fmpq_mpoly_ctx.get(("u", "v")).gens()
_r, _z = (_u + _v) / 2, (_u - _v) / 2
_LETTERS = "spdfghiklmnoqrtuvwxy"
_FRACTION = r"\d{1,2000}(?:/[1-9]\d{0,2000}|\.\d{1,2000})?"
_TERM = re.compile(
    rf"(?P<sign>-?)(?:(?P<real>{_FRACTION})\*|\((?P<re>-?{_FRACTION})(?P<im>[+-]{_FRACTION})j\)\*)?"
    rf"(?:(?P<N>\d\d?)(?P<letter>[{_LETTERS}])(?P<m>[+-]?\d\d?)?"
    rf"|parabolic:(?P<parabolic>\d\d?,\d\d?,[+-]?\d\d?)"
    rf"|slater:(?P<slater>\d\d?,\d\d?,[+-]?\d\d?),(?P<zeta>{_FRACTION}))",
    re.ASCII,
)


@dataclass(frozen=True)
class Piece:
    """√(square/π) P (uv)^(|m|/2) e^(-β(u+v)) e^(imφ), times i if it `is_imaginary`."""

    m: int
    beta: fmpq
    square: fmpq
    P: Any  # an fmpq_mpoly in u and v
    shell: int | None  # None for a Slater orbital
    is_imaginary: bool = False

    @property
    def weighted(self) -> list[tuple[int, int, fmpq]]:
        """The terms (i, j, p_ij) of (u + v) P."""
        return [(int(i), int(j), p) for (i, j), p in ((_u + _v) * self.P).to_dict().items()]

    @property
    def moment_count(self) -> int:
        return int(max(self.P.degrees())) + 2

    def projection(self, of_u: Sequence[Ball], of_v: Sequence[Ball]) -> Ball:
        """Its overlap with f(u) g(v) (uv)^(μ/2) e^(imφ), from of_u[k] = ∫ u^(μ+k) e^(-βu) f du and g's."""
        return (arb.pi() * self.square).sqrt() / 2 * sum(of_u[i] * of_v[j] * p for i, j, p in self.weighted)


def orbitals(inputs: Inputs) -> list[Piece]:
    """The terms of the record's initial state."""
    terms = text(inputs, "initial", "1s").replace(" - ", " + -").split(" + ")
    return [piece for term in terms for piece in _term(term) if piece.P != 0]


def source(inputs: Inputs, operator: str | None = None, m: int | None = None) -> list[Piece]:
    """The part of operator × initial with this m; both are by default the record's. Empty where it is 0."""
    operator = text(inputs, "operator", "") if operator is None else operator
    if operator not in ("", "z", "x"):
        raise RecordError('the operator or the polarisation must be "z" or "x"')
    if m is None:
        if "m" not in inputs and any(piece.m for piece in orbitals(inputs)):
            raise RecordError("a record with this initial state must give its m")
        m = int(number(inputs, "m").p)
    kept: list[Piece] = []
    for piece in orbitals(inputs):
        if operator == "x" and abs(piece.m - m) == 1:
            _add(kept, replace(piece, m=m, P=piece.P * (1 if abs(m) > abs(piece.m) else _u * _v) / 2))
        elif operator != "x" and piece.m == m:
            _add(kept, replace(piece, P=piece.P * (_z if operator else 1)))
    return [piece for piece in kept if piece.P != 0]


def real_source(inputs: Inputs) -> list[Piece]:
    """The record's source, for a value that is defined for real coefficients only."""
    if any(piece.is_imaginary for piece in orbitals(inputs)):
        raise RecordError("this record's initial state must have real coefficients")
    return source(inputs)


def squared_norm(pieces: Sequence[Piece]) -> Ball:
    pairs = ((a, b) for a in pieces for b in pieces if (a.m, a.is_imaginary) == (b.m, b.is_imaginary))
    return sum((arb(a.square * b.square).sqrt() * _bare_product(a, b) for a, b in pairs), arb(0))


def power_integral(power: int, rate: fmpq) -> fmpq:
    """∫ x^power e^(-rate x) dx over x > 0."""
    return factorial(power) / rate ** (power + 1)


def _bare_product(a: Piece, b: Piece) -> fmpq:
    mu, rate = abs(a.m), a.beta + b.beta
    terms = replace(a, P=a.P * b.P).weighted
    parts = (p * power_integral(mu + i, rate) * power_integral(mu + j, rate) for i, j, p in terms)
    return sum(parts, fmpq(0)) / 2


def _add(kept: list[Piece], new: Piece) -> None:
    """Like pieces are added exactly, so that what cancels is seen to be 0."""
    for index, old in enumerate(kept):
        ratio = new.square / old.square
        if (old.beta, old.is_imaginary) == (new.beta, new.is_imaginary) and (ratio.p * ratio.q).is_square():
            P = old.P + new.P * fmpq(ratio.p.isqrt(), ratio.q.isqrt())
            kept[index] = replace(old, P=P, shell=old.shell if old.shell == new.shell else None)
            return
    kept.append(new)


def _term(term: str) -> Iterator[Piece]:
    if not (found := _TERM.fullmatch(term)):
        raise RecordError(f"{term!r:.40} is no orbital as a record spells one")
    if found["parabolic"]:
        piece = _parabolic(*map(int, found["parabolic"].split(",")))
    elif found["slater"]:
        N, ell, m = map(int, found["slater"].split(","))
        piece = _slater(N, ell, m, rational(Fraction(found["zeta"])))
    elif found["m"] is None and found["letter"] != "s":
        raise RecordError(f"the orbital {term} needs its m")
    else:
        piece = _hydrogenic(int(found["N"]), _LETTERS.index(found["letter"]), int(found["m"] or 0))
    real, imag = (rational(Fraction(part)) for part in (found["real"] or found["re"] or 1, found["im"] or 0))
    sign = -1 if found["sign"] else 1
    yield replace(piece, P=piece.P * sign * real)
    yield replace(piece, P=piece.P * sign * imag, is_imaginary=True)


def _check(N: int, ell: int, m: int) -> None:
    if not abs(m) <= ell < N:
        raise RecordError("an orbital must have |m| ≤ l < N")
    if len(_LETTERS) < N:
        raise OutOfReachError(f"the verifier stops at orbitals with N = {len(_LETTERS)}")


def _laguerre(n: int, order: int, x: Any) -> Any:
    return sum((-x) ** k * fmpq(comb(n + order, n - k), factorial(k)) for k in range(n + 1))


def _spherical(ell: int, m: int) -> tuple[fmpq, Any]:
    """r^l Y_lm, as the `square` and the P of a piece."""
    mu, legendre = abs(m), fmpq_poly.legendre_p(ell)
    for _ in range(mu):
        legendre = legendre.derivative()
    P = sum(_z**k * _r ** (ell - mu - k) * c for k, c in enumerate(legendre.coeffs()))
    return fmpq((2 * ell + 1) * factorial(ell - mu), 4 * factorial(ell + mu)), -P if m > 0 and m % 2 else P


def _hydrogenic(N: int, ell: int, m: int) -> Piece:
    _check(N, ell, m)
    square, P = _spherical(ell, m)
    square *= fmpq(2, N) ** (2 * ell + 3) * fmpq(factorial(N - ell - 1), 2 * N * factorial(N + ell))
    return Piece(m, fmpq(1, 2 * N), square, P * _laguerre(N - ell - 1, 2 * ell + 1, 2 * _r / N), N)


def _slater(N: int, ell: int, m: int, zeta: fmpq) -> Piece:
    _check(N, ell, m)
    if zeta <= 0:
        raise RecordError("a Slater orbital's ζ must be positive")
    square, P = _spherical(ell, m)
    return Piece(m, zeta / 2, square / power_integral(2 * N, 2 * zeta), P * _r ** (N - ell - 1), None)


def _parabolic(n_v: int, n_u: int, m: int) -> Piece:
    mu = abs(m)
    _check(N := n_v + n_u + mu + 1, mu, m)
    square = fmpq(
        factorial(n_v) * factorial(n_u), N ** (2 * mu + 4) * factorial(n_v + mu) * factorial(n_u + mu)
    )
    return Piece(m, fmpq(1, 2 * N), square, _laguerre(n_v, mu, _v / N) * _laguerre(n_u, mu, _u / N), N)
