"""A point of a photoionisation spectrum, or one channel's part in it (Lemmas 14.12 and 14.13)."""

from functools import cache

from flint import arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, RecordError, tiny, within
from stark_ref.verifier.moments import Moments
from stark_ref.verifier.records import Claimed, Encloser, Inputs, Kind, number, positive, text, whole
from stark_ref.verifier.sources import Piece, orbitals, power_integral, source, squared_norm
from stark_ref.verifier.states import State

_FINE_STRUCTURE = fmpq(72973525643, 10**13)
_CELLS = 200
_MOST_CHANNELS = 400
_SPARE_BITS = 8  # the channels left out may be this much less accurate than asked, and the others are more so


def barrier_bounds(F: fmpq, W: fmpq, zeta: Ball, mu: int, beta: fmpq, length: int) -> list[Ball]:
    """Bounds on ∫ u^(μ/2+k) e^(-βu) |U| du for k < length, for every z_u ≤ -ζ (Lemma 14.12)."""

    def kappa(u: Ball) -> Ball:
        return (zeta / u - W / 2 - u * F / 4).lower().max(0).sqrt()

    end = ((W * W + 4 * zeta * F).sqrt() - W) / F
    points = [(end * fmpq(j, _CELLS) ** 2).mid() for j in range(_CELLS + 1)]
    cells = [(points[j] - points[j - 1], kappa(points[j])) for j in range(1, _CELLS + 1)]
    bounds = [arb("inf")] * length
    for eta in (beta / 2**j for j in range(1, 8)):
        gamma = beta - eta
        b = (end / 2).min(1 / gamma).mid()
        depth = sum((h * k.min(gamma) for h, k in cells), arb(0))
        weight = arb(3).sqrt() / (2 * arb.pi() ** 2) * (-2 * depth).exp()
        start = 8 * (2 * gamma * b).exp() / (3 * (b * kappa(b)) ** 2)
        for k in range(length):
            plain, near, far = (power_integral(k + j, eta) for j in (0, mu, mu + 1))
            bound = (weight * plain * (start * near + 2 * far / b)).sqrt().upper()
            bounds[k] = bound if bound < bounds[k] else bounds[k]
    return bounds


class _Remainder:
    """For one piece, the R_i of Lemma 14.13."""

    def __init__(self, piece: Piece) -> None:
        self.piece, mu, terms = piece, abs(piece.m), piece.weighted
        self.rows = {i: [(j, p) for row, j, p in terms if row == i] for i, _, _ in terms}
        self.norms: dict[int, Ball] = {
            i: sum(p * q * power_integral(mu + j + k, 2 * piece.beta) for j, p in row for k, q in row)
            for i, row in self.rows.items()
        }

    def remove(self, of_v: list[Ball]) -> None:
        for i, row in self.rows.items():
            part = sum(of_v[j] * p for j, p in row)
            self.norms[i] -= part * part

    def bound(self, F: fmpq, W: fmpq, zeta: Ball) -> Ball:
        piece = self.piece
        of_u = barrier_bounds(F, W, zeta, abs(piece.m), piece.beta, piece.moment_count)
        total = sum(of_u[i] * norm.abs_upper().sqrt() for i, norm in self.norms.items())
        return (arb.pi() * piece.square).sqrt() / 2 * total


def channel_sum(F: fmpq, W: fmpq, sources: list[list[Piece]], bits: int, only: int | None = None) -> Ball:
    """Σ A² of sources of one |m|, over all n or for `only` one."""
    pieces = [piece for each in sources for piece in each]
    remainders, total = [list(map(_Remainder, each)) for each in sources], arb(0)
    for n in range(_MOST_CHANNELS + 1) if only is None else [only]:
        state = State(F, W, n, abs(pieces[0].m), bits + _SPARE_BITS, min(piece.beta for piece in pieces))
        with ctx.workprec(state.precision):
            moments = Moments(state, pieces)
            added = sum(A * A for A in map(moments.overlap, sources))
            total += added
            if only is not None:
                return total
            for remainder in (remainder for each in remainders for remainder in each):
                remainder.remove(moments.of(remainder.piece.beta)[1])
            zeta, goal = (state.z_v - 1).lower(), total.abs_upper() * tiny(bits - _SPARE_BITS)
            if zeta > 0 and abs(arb(added).mid()) < 256 * goal:
                rest = sum(sum(remainder.bound(F, W, zeta) for remainder in each) ** 2 for each in remainders)
                if rest < goal:
                    return total + within(rest)
    raise OutOfReachError(f"the verifier stops at {_MOST_CHANNELS} channels")


def _enclosers(inputs: Inputs, _: Claimed) -> dict[str, Encloser]:
    Z, mass, factor = (positive(inputs, name) for name in ("Z", "mass", "field_factor"))
    F, W = positive(inputs, "F") / (mass**2 * Z**3), number(inputs, "W") / (mass * Z**2)
    initial, polarisation = orbitals(inputs), text(inputs, "polarisation", "z") or "none"
    shells = {piece.shell for piece in initial}
    if len(shells) != 1 or (shell := shells.pop()) is None:
        raise RecordError("a spectrum starts from hydrogenic or parabolic orbitals of one shell")
    omega = W + fmpq(1, 2 * shell**2)
    if ("n" in inputs) != ("m" in inputs):
        raise RecordError("a channel needs both n and m")
    only = whole(inputs, "n") if "n" in inputs else None
    whole(inputs, "m")
    by_mu: dict[int, list[list[Piece]]] = {}
    for m in range(-shell, shell + 1) if only is None else [int(number(inputs, "m").p)]:
        pieces = source(inputs, polarisation, m)
        for half in ([piece for piece in pieces if piece.is_imaginary == kind] for kind in (False, True)):
            if half and omega:
                by_mu.setdefault(abs(m), []).append(half)

    @cache
    def df_dW(bits: int) -> Ball:
        sums = [channel_sum(F, W, sources, bits, only) for sources in by_mu.values()]
        with ctx.workprec(bits + 64):
            return 2 * omega * sum(sums, arb(0)) / squared_norm(initial) / (mass * Z**2)

    def sigma(bits: int) -> Ball:
        with ctx.workprec(bits + 64):
            return df_dW(bits) * 2 * arb.pi() ** 2 * _FINE_STRUCTURE * factor**2 / mass

    return {"df_dW": df_dW, "sigma": sigma, "omega": lambda bits: (omega * mass * Z**2,) * 2}


KIND = Kind({"F", "W", "initial", "polarisation"}, {"n", "m", "Z", "mass", "field_factor"}, _enclosers)
