"""Four eigenstates, from a computation that shares no method with this package.

They are quoted from the unpublished reference values that came with the project's design. Those were
computed in a Laguerre basis and with a plain exponential carrier, and rounded to the 40 digits on which two
working precisions agreed. `test_eigenstates.py` proves each of them with the verifier, which runs on Arb.
"""

from fractions import Fraction

from stark_ref import Ball

PAPER_SETTINGS = {"o_v": 100, "p_v": 20, "o_u": 25, "p_u": 1, "u_1": 2900, "u_2": 2910, "envelope_terms": 4}
GROUND, RESONANT, EXCITED, SPINNING = KNOWN_INPUTS = [
    ("1/100", "-1/2", 0, 0),
    ("1/100", "-0.500225560457959939475837810276", 0, 0),
    ("1/40", "3/10", 2, 0),
    ("1/20", "-1/10", 1, 2),
]
_VALUES = [
    {
        "z_v": "5.048927021304993498156669678686297773214e-1",
        "v0": "1.007266913331893869873914646274962678927e0",
        "u0": "6.464315017168141685918456307174000125749e-11",
        "delta": "-3.140872166070054810635861342797376685877e0",
        "dz_v_dW": "-4.905218788623007681668731985321335825091e-1",
    },
    {
        "z_v": "5.050033326806750558109055981578045463906e-1",
        "v0": "1.007375727653770576859298479105441654762e0",
        "u0": "6.998365142496819273223249792660371044012e12",
        "delta": "1.570589605405194539701495406487794497473e0",
        "dz_v_dW": "-4.904173549919442160230070587353736323216e-1",
    },
    {
        "z_v": "2.107764906792375195281215996776114014898e-1",
        "v0": "6.033357193016175590114672170154434693836e-1",
        "u0": "5.639615011203639090259414754698988742459e-1",
        "delta": "-2.266904140646201671093991405925288946111e0",
        "dz_v_dW": "-4.075219013030060449671161747134798806751e0",
    },
    {
        "z_v": "1.952357847587171422624743214230831908148e0",
        "v0": "9.672753766412277963067317188492456860491e-1",
        "u0": "8.807450289966728066647952009241959626518e-4",
        "delta": "2.348481549676823217841895924771833997702e-1",
        "dz_v_dW": "-2.560375275566773006032423710904034422100e0",
    },
]


def known(inputs):
    """Each value as a ball that covers its last digit."""
    values = _VALUES[KNOWN_INPUTS.index(inputs)]
    return {name: Ball.of(text, 200, abs(Fraction(text)) / 10**39) for name, text in values.items()}
