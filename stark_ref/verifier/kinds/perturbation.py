"""E_k of the energy's series, exactly: Rayleigh-Schrödinger theory in Laguerre functions (Lemma 14.21)."""

from functools import lru_cache

from flint import fmpq, fmpq_poly

from stark_ref.verifier.balls import Ends, OutOfReachError
from stark_ref.verifier.records import Claimed, Encloser, Inputs, Kind, whole

_HIGHEST_ORDER = 1000


class _Eigenvalue:
    """ζ = Σ ζ_j g^j for T + g y², extended as far as it is asked for.

    A vector is held as a polynomial, whose i-th coefficient is that of the Laguerre function L_i^μ.
    """

    def __init__(self, n: int, mu: int) -> None:
        self.n, self.mu = n, mu
        self.terms = [fmpq(2 * n + mu + 1, 2)]
        self.vectors = [fmpq_poly([0] * n + [1])]

    def up_to(self, order: int) -> list[fmpq]:
        while (j := len(self.terms)) <= order:
            pushed = self._times_y(self._times_y(self.vectors[-1]))
            self.terms.append(pushed[self.n])
            source = sum((self.terms[i] * self.vectors[j - i] for i in range(1, j + 1)), -pushed)
            self.vectors.append(fmpq_poly([c / (i - self.n or 1) for i, c in enumerate(source.coeffs())]))
        return self.terms[: order + 1]

    def _times_y(self, vector: fmpq_poly) -> fmpq_poly:
        slope, mu = vector.derivative(), self.mu
        return fmpq_poly([mu + 1, -1]) * vector - fmpq_poly([1, -2, 1]) * slope - mu * vector.right_shift(1)


_eigenvalue = lru_cache(maxsize=2)(_Eigenvalue)


def _enclosers(inputs: Inputs, _: Claimed) -> dict[str, Encloser]:
    n_v, n_u, mu, k = (whole(inputs, name) for name in ("n_v", "n_u", "m", "k"))
    if k > _HIGHEST_ORDER:
        raise OutOfReachError(f"the verifier stops at the order {_HIGHEST_ORDER}")

    def coefficient(bits: int) -> Ends:
        pairs = zip(_eigenvalue(n_v, mu).up_to(k), _eigenvalue(n_u, mu).up_to(k), strict=True)
        G = fmpq_poly([of_v + (-1) ** j * of_u for j, (of_v, of_u) in enumerate(pairs)])
        term = G.pow_trunc(3 * k - 2, k + 1)[k] if k else G[0] ** -2
        return (term / (4**k * (3 * k - 2)),) * 2

    return {"E_k": coefficient}


KIND = Kind({"n_v", "n_u", "k"}, {"m"}, _enclosers)
