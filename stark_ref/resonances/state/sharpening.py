"""One pole, proved again with more bits whenever its state needs them."""

import math

from gmpy2 import mpq

from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import NotProvedError, UndecidedError
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.pole import _cost, _model
from stark_ref.resonances.rouche import Proof, prove
from stark_ref.running.budget import Budget


def sharpened(proof: Proof, F: Rational, labels: Labels, bits: int, budget: Budget) -> Proof:
    """The same pole, to `bits` bits of |S| and of 1 in z_v."""
    location, spare = locate(F, labels), 0
    W, z, known = proof.S, proof.z_v, max(int(accuracy(proof)) - 32, 36)
    for _ in range(8):
        budget.allow(f"the state of {labels}", *_cost(location, labels, bits + spare))
        try:
            model = _model(W, z, known, F, labels, location, bits, spare)
            (W, z), known = model.root, model.step
            sharper = prove(model)
        except UndecidedError:
            spare = 2 * spare + 32 + labels.N
            continue
        if accuracy(sharper) >= bits and is_same(proof, sharper):
            return sharper
        spare += max(math.ceil(bits - accuracy(sharper)), spare) + 8
    raise NotProvedError(f"could not prove the pole of {labels} to {bits} bits")


def accuracy(proof: Proof) -> float:
    return min(proof.S.log2() - proof.S.log2_radius(), -proof.z_v.log2_radius())


def is_same(first: Proof, second: Proof) -> bool:
    return (first.S - second.S).magnitude() < first.alone_S and (first.z_v - second.z_v).magnitude() < first.alone_z
