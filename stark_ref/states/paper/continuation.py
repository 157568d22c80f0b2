"""M by the series c_k at the origin, then by series m_k at the centres a = p, 2p, 3p, ... (Lemma 2.11).

Each patch starts from the midpoints that the last one gave, as a floating-point program would.
The errors are carried apart, because balls passed from patch to patch blow up.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Sources, combined
from stark_ref.arithmetic.exact import Rational
from stark_ref.series.equation import Equation, Sample
from stark_ref.series.growth import Drift
from stark_ref.series.taylor import Expansion, Tail, at_origin, on_patch
from stark_ref.states.paper.plan import Patching

_ZERO = Ball.of(0, 32)


class Patch(NamedTuple):
    """One series, summed at x. Its polynomial is Σ terms[k].mid × ((t - centre) / (x - centre))^k."""

    centre: Rational
    x: Rational
    terms: list[Ball]
    error: Ball  # the most that the polynomial adds to the error, anywhere from the centre to x
    f: Ball  # M(x) as the series gives it, an exact number
    p: Ball  # and M′(x)
    sample: Sample  # the true M and x M′


def continued(equation: Equation, stops: Sequence[Rational], patching: Patching) -> Iterator[Patch]:
    """The patches up to the last stop. A stop inside a patch is reached by an extra, shorter one."""
    size, order, prec = patching
    last: Patch | None = None
    drift = Drift(equation, min(2 * size, max(stops)), max(stops))
    for x in _ends(stops, size):
        centre = last.x if last else mpq(0)
        step = x - centre
        kept, errors = _expanded(equation, last, step, order, prec)
        value, weighted = kept.sums()
        derivative = weighted / step
        # From bounds on Σ |δt_k| and Σ k |δt_k| to bounds on the errors in M and x M′.
        errors = {source: (plain, slope * (x / step)) for source, (plain, slope) in errors.items()}
        plain, slope = errors.get("rounding", (_ZERO, _ZERO))
        errors["rounding"] = plain + value.radius(), slope + derivative.radius() * x

        local, slope_error = (sum(parts, _ZERO) for parts in zip(*errors.values(), strict=True))
        value_error, sources = local, {source: plain.log2() for source, (plain, _) in errors.items()}
        if centre > size:
            drift.advance(x)
            carried, carried_slope, carried_sources = drift.bounds()
            value_error, slope_error = value_error + carried, slope_error + carried_slope
            sources = combined(sources, carried_sources)
        f, p = value.centre(), derivative.centre()
        sample = Sample(f.widened(value_error), (p * x).widened(slope_error), sources, len(kept.terms), prec)
        patch = Patch(centre, x, kept.terms, local, f, p, sample)
        yield patch
        if step == size:
            last = patch
            if centre:
                for source, (plain, slope) in errors.items():
                    drift.add(source, plain, slope)


def _ends(stops: Sequence[Rational], size: Rational) -> Iterator[Rational]:
    x = size
    for stop in sorted(stops):
        while x <= stop:
            if x < stop:
                yield x
            x += size
        yield stop


def _expanded(
    equation: Equation, last: Patch | None, step: Rational, order: int | None, prec: int
) -> tuple[Expansion, dict[str, Tail]]:
    """The terms kept, and by source the bounds on what they miss."""
    if last is None:
        return _with_tail(lambda order: at_origin(equation, step, prec, order), order)
    centre, f, p = last.x, last.f, last.p
    if last.centre:
        return _with_tail(lambda order: on_patch(equation, centre, f, p, step, order), order)
    # The second patch may be as long as its distance from the origin. Only the series of M itself converges
    # that far, so the terms kept are compared with those.
    kept = Expansion([term.centre() for term in on_patch(equation, centre, f, p, step, order).terms], None)
    count = len(kept.terms)
    true = _of_M_itself(equation, centre, step, count, prec + 8 * (equation.mu + 2))
    differences = [ours - theirs for ours, theirs in zip(kept.terms, true.terms, strict=False)]
    inherited, cut = _absolute_sums(differences, 0), _beyond(true, count)
    if _largest(last.sample.sources) == "truncation":
        return kept, {"truncation": (inherited[0] + cut[0], inherited[1] + cut[1])}
    return kept, {"truncation": cut, "rounding": inherited}


def _of_M_itself(equation: Equation, centre: Rational, step: Rational, count: int, prec: int) -> Expansion:
    """At least `count` terms of M at the centre, from the series at the origin in full."""
    start = at_origin(equation, centre, prec)
    assert start.tail is not None
    f, slope = (total.widened(tail) for total, tail in zip(start.sums(), start.tail, strict=True))
    true = on_patch(equation, centre, f, slope / centre, step)
    return (
        true if len(true.terms) >= count else on_patch(equation, centre, f, slope / centre, step, count - 1)
    )


def _with_tail(
    expand: Callable[[int | None], Expansion], order: int | None
) -> tuple[Expansion, dict[str, Tail]]:
    kept = expand(order)
    # An order so low that the terms still grow has no bound of its own.
    return kept, {"truncation": kept.tail or _beyond(expand(None), len(kept.terms))}


def _beyond(expansion: Expansion, count: int) -> Tail:
    """Bounds on Σ |t_k| and Σ k |t_k| over k ≥ count."""
    assert expansion.tail is not None
    plain, weighted = _absolute_sums(expansion.terms, count)
    return plain + expansion.tail[0], weighted + expansion.tail[1]


def _absolute_sums(terms: list[Ball], start: int) -> Tail:
    sizes = [(k, Ball.of(term.magnitude(), 32)) for k, term in enumerate(terms) if k >= start]
    return sum((size for _, size in sizes), _ZERO), sum((size * k for k, size in sizes), _ZERO)


def _largest(sources: Sources) -> str:
    return max(sources, key=sources.__getitem__)
