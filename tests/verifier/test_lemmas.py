"""Each bound in section 14 of docs/proofs.md, where it is the main part of the radius."""

from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpq

from stark_ref import eigenstate
from stark_ref.verifier import eigenvalue, following, guesses, poles, tail
from stark_ref.verifier.balls import TooWideError, rational
from stark_ref.verifier.decaying import Decaying, past_the_well
from stark_ref.verifier.master import Equation, Series, Solution, decay_rate, sharp
from stark_ref.verifier.tail import Tail
from stark_ref.verifier.travelling import Travelling, Wave
from tests.verifier.known import EXCITED, GROUND, POLES, STATES, mp, parameters, taylor


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(600):
        yield


def ball(number):
    return arb(mp.nstr(number, 170))


def sides(key):
    F, W, z = (
        rational(Fraction(key[0])),
        rational(Fraction(key[1])),
        ball(parameters(key)[1]) + arb(0, 1e-100),
    )
    return Equation(W, z, F, key[3]), Equation(W, 1 - z, -F, key[3])


def assert_holds_roughly(enclosure, truth, low=1e-30, high=0.1):
    assert enclosure.contains(truth)
    assert low < abs(enclosure.mid() / truth - 1) < enclosure.rad() / abs(truth) < high


@pytest.mark.parametrize("a", [0, 20])
def test_series_tail(a):
    # At F = 0, W = -1/2 and z = 1/2, M = exp(-x/2), and exp(-x/2) Ei(x) is another solution.
    series = Series(Equation(fmpq(-1, 2), arb(0.5), fmpq(0), 0), arb(a), arb(4), 8, 1, 0)

    def truth(x):
        if not a:
            return mp.exp(-x / 2)
        return mp.exp((a - x) / 2) * (1 + a * mp.exp(-a) * (mp.ei(x) - mp.ei(a)) / 2)

    assert_holds_roughly(series.value(1), ball(truth(mp.mpf(a + 4))))
    assert_holds_roughly(series.slope(1), ball(4 * mp.diff(truth, a + 4)))


@pytest.mark.parametrize("k", [2, 15, 16, 17])
def test_shifted_series(k):
    # M = exp(-x/2) again. The series has 16 terms, so from k = 16 on the bound stands alone.
    series = Series(Equation(fmpq(-1, 2), arb(0.5), fmpq(0), 0), arb(0), arb(4), 8, 1, 0)
    assert series.coefficient(k, arb(0.25)).contains(arb(-0.5).exp() * (-2) ** k / arb.fac_ui(k))
    assert series.coefficient(k, arb(0.25)).rad() < 0.02


def test_a_series_that_starts_small_is_not_cut_before_it_grows():
    equation = Equation(fmpq(0), arb(0), fmpq(10**6), 0)
    series = Series(equation, arb(0), arb(1), -60, 1, 0)
    assert series.value(1).contains(ball(mp.besseli(0, mp.mpf(1000) / 3)))


@pytest.mark.parametrize("W", [-1, 0.5, 0.25 - 0.5j, 0.5 + 0.5j])
def test_decay_rate(W):
    # Where μ = 1 and z = 0, the decaying Y is Ai(x - W/2) / √x for F = 4.
    X, equation = 2, Equation(acb(W), acb(0), fmpq(4), 1)
    direction = equation.cubic(arb(X))[0].sqrt()
    p = acb(complex(0.5 - X * mp.airyai(X - W / 2, 1) / mp.airyai(X - W / 2)))
    true_rate = (p * abs(direction) / direction).real
    assert true_rate * 0.7 < decay_rate(equation, X, direction) < true_rate


def test_decay_is_not_granted_before_the_well():
    # r > 0 at x = 1, in the barrier that precedes the well.
    with pytest.raises(TooWideError):
        decay_rate(Equation(fmpq(3), arb(-35), fmpq(1, 20), 0), 1.0)


@pytest.mark.parametrize("mu", [0, 7])
@pytest.mark.parametrize("n", [0, 1, 40])
def test_counting(n, mu):
    # In a faint field the eigenvalues at W = -1/2 are n + (μ + 1)/2.
    equation = Equation(fmpq(-1, 2), arb(n + mu / 2 + 0.45), fmpq(1, 10**9), mu)
    assert eigenvalue.eigenvalues_below(sharp(equation, 64), guesses.cutoff(equation, 30)) == n


def test_counting_needs_a_solution_that_already_grows():
    equation = Equation(fmpq(-1, 2), arb(0.5 + 1e-6), fmpq(1, 10**9), 0)
    with pytest.raises(TooWideError):
        eigenvalue.eigenvalues_below(sharp(equation, 64), 6.0)


def test_wrong_guesses_prove_nothing(monkeypatch):
    F, W = fmpq(1, 41), fmpq(-1, 2)
    with monkeypatch.context() as patch:
        patch.setattr(eigenvalue, "semiclassical", lambda F, W, n, mu: guesses.semiclassical(F, W, n + 1, mu))
        with pytest.raises(TooWideError, match="label"):
            eigenvalue.Separation(F, W, 0, 0).at(64)
    ground, excited = (eigenvalue.Separation(F, W, n, 0) for n in (0, 1))
    with ctx.workprec(400):
        wrong = excited.at(300).mid(), ground.at(200).mid() + 1e-15, ground.at(200).mid() - 1e-15
    for guess, step in zip(wrong, ("label", "label", "bracket"), strict=True):
        monkeypatch.setattr(eigenvalue, "refined", lambda *_, guess=guess: guess)
        with pytest.raises(TooWideError, match=step):
            ground.at(208)


@pytest.mark.parametrize("key", [GROUND, EXCITED])
def test_tail_of_the_norm(key):
    norm, moment = Decaying(sides(key)[0], 0, 96).squares
    true_norm = arb(STATES[key]["v0"]) ** -2
    assert_holds_roughly(norm, true_norm)
    assert_holds_roughly(moment, -2 * true_norm * arb(STATES[key]["dz_v_dW"]))


def test_slope_of_the_decaying_solution():
    M, dM = Decaying(sides(EXCITED)[0], 0, 96).at(fmpq(100))
    assert_holds_roughly(M, ball(taylor(*parameters(EXCITED), 100)))
    assert_holds_roughly(dM, ball(taylor(*parameters(EXCITED), 100, 1)))


# Arb's rectangles widen least near the real axis, so the last case is the sharp one.
@pytest.mark.parametrize("W", [-1 + 1j, 2 - 3j, 1 + 0.01j])
def test_the_decaying_solution_at_a_complex_energy(W):
    # For F = 4, μ = 1 and z = 0, M is Ai(x - W/2)/x but for a factor. Only ratios past the well are compared.
    def M(x):
        return (x - acb(W) / 2).airy_ai() / x

    regular = Solution(Equation(acb(W), acb(0), fmpq(4), 1), 200, 96)
    value, slope = past_the_well(regular, 0, fmpq(30))
    true = (30 - acb(W) / 2).airy_ai(derivative=1) / 30 / M(30) - fmpq(1, 30)
    assert (slope / value).contains(true)
    assert abs((slope / value).mid() - true) > (slope / value).rad() / 100


def test_an_eigenvalue_whose_well_takes_several_patches():
    F, W = fmpq(48, 10**6), fmpq(542, 10**4)
    true = eigenstate(F=str(F), W=str(W), n=80, m=1, digits=70).z_v
    assert abs(eigenvalue.eigenvalue(F, W, 80, 1, 220) - ball(true.mid)) < 1e-65


@pytest.mark.parametrize("W", [-1, 0, 1])
@pytest.mark.parametrize("bits", [0, 12, 30])
@pytest.mark.parametrize("x", ["16.01", "20"])
def test_deep_tail(W, bits, x):
    # Where μ = 1 and z = 0, the decaying M is Ai(x - W/2) / x for F = 4.
    def M(x):
        return mp.airyai(x - mp.mpf(W) / 2) / x

    ratio, slope = Tail(Equation(fmpq(W), arb(0), fmpq(4), 1), 16.0, bits).at(rational(Fraction(x)))
    assert_holds_roughly(ratio, ball(M(mp.mpf(x)) / M(16)))
    assert_holds_roughly(slope, ball(mp.diff(M, mp.mpf(x)) / M(16)))


@pytest.mark.parametrize("x", [16, 1600])
def test_deep_tail_allows_for_a_wrong_series(monkeypatch, x):
    guess, equation = tail._guessed_series, Equation(fmpq(0), arb(0), fmpq(4), 1)
    true = Tail(equation, 16.0, 60).at(fmpq(x))
    monkeypatch.setattr(
        tail, "_guessed_series", lambda R, bits: [guess(R, bits)[0] + 1e-9, *guess(R, bits)[1:]]
    )
    ratio, slope = Tail(equation, 16.0, 60).at(fmpq(x))
    assert slope.contains(true[1])
    assert ratio.contains(true[0])
    assert abs(slope.mid() - true[1]) > slope.rad() / 100


@pytest.mark.parametrize("key", [GROUND, EXCITED])
def test_deep_tail_agrees_with_the_patches(key):
    side = Decaying(sides(key)[0], 96, 96)
    v = fmpq(int(2 * tail.tail_start(side.equation, 96)))
    for by_tail, by_patches in zip(side.at(v), past_the_well(side.solution, 96, v), strict=True):
        assert abs(by_tail / by_patches - 1) < 1e-28


@pytest.mark.parametrize("key", [GROUND, EXCITED])
@pytest.mark.parametrize("bits", [6, 10, 20, 40])
def test_remainder_of_the_wave(key, bits):
    side = Travelling(sides(key)[1], bits, 200)
    assert_holds_roughly(side.amplitude, arb(STATES[key]["u0"]), high=2 ** (6 - bits))
    assert_holds_roughly(side.phase, arb(STATES[key]["delta"]), high=2 ** (8 - bits))


@pytest.mark.parametrize(("W", "z", "mu"), [(0, 0, 0), (0, 0, 4), (-1, 3, 1), (1, -2, 2)])
@pytest.mark.parametrize("bits", [0, 8, 14, 22])
def test_wronskian_stays_in_its_ball(W, z, mu, bits):
    # With W = z = 0, two of every three terms vanish, so each part of the remainder has to stand alone.
    wave = Wave(Equation(fmpq(W), arb(z), fmpq(-1), mu), 16.0, bits)

    def reduced(u):
        M, dM = (ball(taylor(mp.mpf(W), z, -mp.mpf(1), mu, u, k)) for k in (0, 1))
        factor = arb(u) ** fmpq(mu + 1, 2)
        return factor * M, factor * (dM + M * fmpq(mu + 1, 2 * u))

    (y, dy), (w, dw) = reduced(64), wave.at(arb(64))
    assert wave.wronskian(*reduced(16)).contains(y * dw - dy * w)


def test_no_join_before_the_barrier_ends():
    wave = Wave(sides(GROUND)[1], 20.0, 10)
    with pytest.raises(TooWideError):
        wave.wronskian(arb(1), arb(0))


RADII = (arb(2) ** -10, arb(2) ** -10)


@pytest.fixture(scope="module")
def root():
    F = fmpq(1)
    return F, 0, *following.polished(F, 0, *map(acb, following.follow(F, 0, 0, 0)), 520)


def test_pole_is_found_from_a_guess_beside_it_but_not_from_afar(root):
    F, mu, z, W = root
    _, S = poles.only_pole(F, mu, z, W + arb(2) ** -188, RADII, 176, 208)
    assert S.contains(W)
    assert abs(S - acb(*map(arb, POLES["1", 0, 0, 0].values()))) < 1e-39
    with pytest.raises(TooWideError):
        poles.only_pole(F, mu, z, W + arb(2) ** -184, RADII, 176, 208)


def test_pole_allows_for_the_cut_at_X(root, monkeypatch):
    F, mu, z, W = root
    monkeypatch.setattr(poles, "cutoff", lambda equation, bits: guesses.cutoff(equation, 196))
    _, S = poles.only_pole(F, mu, z, W, RADII, 176, 208)
    assert S.contains(W)
    assert abs(S.mid() - W) > S.rad() / 100


def test_pole_allows_for_curvature(root, monkeypatch):
    F, mu, z, W = root
    monkeypatch.setattr(poles, "cutoff", lambda equation, bits: guesses.cutoff(equation, 500))
    assert poles.only_pole(F, mu, z + arb(2) ** -188, W - arb(2) ** -188, RADII, 176, 500)[1].contains(W)


@pytest.mark.parametrize(
    ("W", "z", "mu", "X", "slack"),
    [
        (-0.5, -1, 0, 40.0, 60),
        (-0.5, -1, 6, 40.0, 60),
        (0.25 - 0.43j, 0.3 + 0.4j, 1, 40.0, 1e4),
        (2, 3, 0, 30.0, 1e3),
    ],
)
def test_ceilings_hold_and_are_not_far_off(W, z, mu, X, slack):
    Y, dY = poles.ceilings(Equation(acb(W), acb(z), fmpq(1, 100), mu), X)
    M, dM = (taylor(mp.mpc(W), mp.mpc(z), mp.mpf(1) / 100, mu, X, k) for k in (0, 1))
    for bound, true in ((Y, abs(M)), (dY, abs(X * dM + mu * M / 2))):
        assert 1 < float(bound) / true < slack


def test_ceilings_allow_for_a_change_of_k():
    """With r = -100 from x = 1/10 on, Y is about cos(10 ln 10x)."""

    class Swinging(Equation):
        def cubic(self, x):
            return [acb(-100)]

    Y, dY = poles.ceilings(Swinging(acb(0), acb(0), fmpq(1), 0), 0.2)
    assert 0.99 < Y < 1.1 and 9.9 < dY < 11


def test_ceilings_hold_on_the_whole_ball():
    Y, _ = poles.ceilings(Equation(acb(arb(-0.5, 0.4)), acb(-1), fmpq(1, 100), 0), 40.0)
    assert float(Y) > taylor(mp.mpf(-0.9), -1, mp.mpf(1) / 100, 0, 40)


def test_a_neighbourhood_with_two_poles_is_not_alone():
    """At F = 0, (1, 0, 0) and (0, 1, 0) have S = -1/8, and z_v = 3/4 and 1/4."""
    F, S = fmpq(1, 10**30), acb(arb(-0.125, 1e-20))
    assert poles.is_alone(F, 0, acb(arb(0.75, 1e-20)), S)
    assert not poles.is_alone(F, 0, acb(arb(0.5, 0.26)), S)
    assert not poles.is_alone(F, 0, acb(arb(0.7, 1e-20)), S)


def test_a_claim_of_another_state_does_not_lead_the_search_astray():
    F, W = fmpq(1, 43), fmpq(-1, 2)
    true, neighbour = (eigenvalue.Separation(F, W, n, 0).at(200) for n in (0, 1))
    with ctx.workprec(300):
        hints = [true, neighbour, true + 1e-9, true + 0.1, arb("1e400", 1), arb(0.5)]
    for hint in hints:
        found = eigenvalue.Separation(F, W, 0, 0).at(300, hint)
        assert found.overlaps(true) and found.rad() < 1e-80


def test_a_claim_of_another_pole_does_not_lead_the_search_astray():
    F = fmpq(1, 201)
    true, other = (poles.pole(F, n_v, 1 - n_v, 0, 100) for n_v in (0, 1))
    with ctx.workprec(300):
        hints = [true[:2], other[:2], (true.z + 1e-9, true.S), (true.z + arb(0, 1e-15), true.S)]
    for hint in hints:
        found = poles.pole(F, 0, 1, 0, 128, hint)
        assert found.S.overlaps(true.S) and found.S.rad() < 2.0**-128
        assert all(z.contains(found.z) and not S.overlaps(other.S) for z, S in found.alone)


@pytest.mark.parametrize("labels", [(0, 4, 0), pytest.param((4, 0, 0), marks=pytest.mark.ci)])
def test_doubles_and_a_shared_path_follow_the_same_pole_as_balls(labels, monkeypatch):
    """The shell is the last in doubles, and its ends are where they round the worst."""
    fields = [fmpq(1, 400), fmpq(1, 2000)]
    quick = [following.follow(F, *labels) for F in fields]
    monkeypatch.setattr(following, "_LAST_SHELL_IN_DOUBLES", 0)
    for F, pair in zip(fields, quick, strict=True):
        following._path.cache_clear()
        assert following.distance(5, pair, following.follow.__wrapped__(F, *labels)) < 1e-5
