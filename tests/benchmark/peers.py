"""M(W = -1/2, z = 1/2, F = -1/100 | 1000) by the plain series on Arb, as a peer of `master`."""

from flint import arb, ctx

MASTER = {"W": "-1/2", "z": "1/2", "F": "-1/100", "x": 1000}
_MONOMIALS = 500, -250_000, -2_500_000  # z x, W x²/2 and F x³/4


def arb_series(precision, terms):
    """M and M′ by the plain series in Arb's balls; the tail is left out."""
    with ctx.workprec(precision):
        a, b, c = map(arb, _MONOMIALS)
        t3, t2, t1, value, slope = arb(0), arb(0), arb(1), arb(1), arb(0)
        for k in range(1, terms):
            t3, t2, t1 = t2, t1, (c * t3 - b * t2 - a * t1) / (k * k)
            value += t1
            slope += k * t1
        return value, slope / 1000


def tuned_arb_series(digits):
    """The least precision and number of terms, to within 16, that give these digits."""
    bits = digits * 3322 // 1000 + 1
    true = arb_series(bits + 4000, 12000)

    def suffices(precision, terms):
        with ctx.workprec(bits + 4000):
            return all(
                abs(ours - theirs).upper() < abs(theirs).lower() / 2**bits
                for ours, theirs in zip(arb_series(precision, terms), true, strict=True)
            )

    precision = _least(lambda precision: suffices(precision, 12000), bits + 4000)
    return precision + 1, _least(lambda terms: suffices(precision + 1, terms), 12000)


def _least(suffices, high):
    low = 0
    while high - low > 16:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high
