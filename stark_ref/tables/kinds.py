"""The kinds of record, told apart by their inputs."""

from collections.abc import Iterable
from dataclasses import dataclass

from stark_ref.errors import InputError


@dataclass(frozen=True)
class Kind:
    """`values` are all that such a record may hold; `usual` are those given when none is named."""

    name: str
    values: tuple[str, ...]
    usual: tuple[str, ...]


_FIVE = ("z_v", "v0", "u0", "delta", "dz_v_dW")
STATE = Kind("state", (*_FIVE, "z_u", "A"), _FIVE)
V_POINT = Kind("v", ("V", "dV", "M", "dM"), ("V", "dV", "M", "dM"))
U_POINT = Kind("u", ("U", "dU", "M", "dM"), ("U", "dU", "M", "dM"))
COEFFICIENT = Kind("coefficient", ("c_k", "m_k"), ("c_k", "m_k"))
RESONANCE = Kind("resonance", ("S_R", "S_I", "Gamma"), ("S_R", "S_I", "Gamma"))
KINDS = (STATE, V_POINT, U_POINT, COEFFICIENT, RESONANCE)

_OF_STATES = {
    frozenset(): STATE,
    frozenset("v"): V_POINT,
    frozenset("u"): U_POINT,
    frozenset("k"): COEFFICIENT,
    frozenset("kv"): COEFFICIENT,
    frozenset("ku"): COEFFICIENT,
}


def kind_of(inputs: Iterable[str]) -> Kind:
    """The kind of record that has inputs with these names.

    >>> kind_of(["F", "W", "n", "u"]).values
    ('U', 'dU', 'M', 'dM')
    """
    given = list(inputs)
    names = frozenset(given) - {"m"}
    if names - {"Z", "mass"} == {"F", "n_v", "n_u"}:
        return RESONANCE
    if names >= {"F", "W", "n"} and (kind := _OF_STATES.get(names - {"F", "W", "n"})):
        return kind
    raise InputError(
        f"no kind of record has the inputs {', '.join(given):.200}; a state has F, W, n and perhaps m, k and "
        "one of v and u, and a resonance has F, n_v, n_u and perhaps m, Z and mass"
    )
