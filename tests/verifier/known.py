"""True values that owe nothing to the verifier or the solver."""

from fractions import Fraction
from functools import cache

import mpmath

# From a Laguerre basis and a plain exponential carrier, at two precisions; good to 39 digits.
STATES = {
    ("1/40", "-1/2", 0, 0): {
        "z_v": "5.118711793357362360576175916579671101590e-1",
        "v0": "1.017401673683814001487790918028084303950",
        "u0": "2.979193078856434129751975701344145518240e-3",
        "delta": "-3.136880322230364972104179885941866376464",
        "dz_v_dW": "-4.779525408976450887392585285565558330355e-1",
    },
    ("1/100", "-0.500225560457959939475837810276", 0, 0): {
        "u0": "6.998365142496819273223249792660371044012e12",
        "delta": "1.570589605405194539701495406487794497473",
    },
    ("1/20", "-1/10", 1, 2): {
        "z_v": "1.952357847587171422624743214230831908148",
        "v0": "9.672753766412277963067317188492456860491e-1",
        "u0": "8.807450289966728066647952009241959626518e-4",
        "delta": "2.348481549676823217841895924771833997702e-1",
        "dz_v_dW": "-2.560375275566773006032423710904034422100",
    },
    ("1/40", "1/10", 30, 0): {
        "z_v": "3.654736704754396978189484291479395241991e1",
        "u0": "6.788032021388473611103397156520323717352e-39",
    },
    ("1/20", "3", 5, 0): {
        "z_v": "-3.567228316877420751931855806235570780686e1",
        "v0": "9.263315363795861274157073672628661708238e-23",
        "delta": "1.888906180316779255149929511457693580995",
    },
    ("1/1000", "-1/2", 0, 0): {"u0": "1.084076111121288653256298538794829914227e-138"},
}
POLES = {
    ("1/200", 0, 0, 0): {
        "S_R": "-5.000562847937929693317739476914328819633e-1",
        "S_I": "-4.749013708371020408867571271208272504418e-56",
    },
    ("1/200", 0, 1, 0): {
        "S_R": "-1.426186075727077450501189277436278872851e-1",
        "S_I": "-5.297223183652474305214471756581271573282e-5",
    },
    ("1", 0, 0, 0): {
        "S_R": "-6.243365071877971760386898416104607188135e-1",
        "S_I": "-6.468208995503564577101976645212365759885e-1",
    },
    ("1/5000", 1, 2, 1): {
        "S_R": "-2.233727116924966333522075217906182616313e-2",
        "S_I": "-1.755517012877689985145512274028145358735e-5",
    },
}
# Good to 24 digits.
OVERLAPS = {
    ("1/40", "-1/2", 0, 0): {"A": "5.324926584517346802247720e-3"},
    ("1/40", "0", 1, 0): {"A": "-4.552782353688139248124521e-2"},
}
GROUND, EXCITED = ("1/40", "-1/2", 0, 0), ("1/20", "-1/10", 1, 2)

mp = mpmath.mp.clone()
mp.dps = 250


def state_inputs(key, **more):
    return dict(zip(("F", "W", "n", "m"), map(Fraction, key), strict=True)) | more


def pole_inputs(key, **more):
    return dict(zip(("F", "n_v", "n_u", "m"), map(Fraction, key), strict=True)) | more


def claim(value, digits, shift=0):
    """An interval around `value` with so many digits, moved by `shift` radii."""
    mid = Fraction(value if isinstance(value, str | Fraction) else mp.nstr(value, 60))
    rad = abs(mid) / 10**digits
    return mid + shift * rad, rad


def taylor(W, z, F, mu, x, k=0):
    """The k-th Taylor coefficient of M at x, from its plain series at the origin."""
    c = [0, 0, mp.mpf(1)]
    for j in range(1, 1200 if x < 240 else 1600):
        c.append((F / 4 * c[-3] - W / 2 * c[-2] - z * c[-1]) / (j * (j + mu)))
    total = 0
    for j in range(len(c) - 3, k - 1, -1):
        total = total * x + c[j + 2] * mp.binomial(j, k) if k else total * x + c[j + 2]
    return total


@cache
def parameters(key):
    """W, z_v, F and μ of a state in STATES, with z_v polished to about 130 digits."""
    F, W, mu = mp.mpf(key[0]), mp.mpf(key[1]), key[3]
    a = mp.mpf(STATES[key]["z_v"])
    b, fa = a + mp.mpf("1e-39"), taylor(W, a, F, mu, 200)
    for _ in range(3):
        fb = taylor(W, b, F, mu, 200)
        a, b, fa = b, b - fb * (b - a) / (fb - fa), fb
    return W, b, F, mu
