"""What `evolve` prints. These values are only ever estimated, so nothing is judged against them."""

from stark_ref.quantities.declaring import Kind, Value, always
from stark_ref.quantities.inputs import INITIAL, F, M, N, T, X, Z


def _parts(of_what: str) -> tuple[Value, Value]:
    return (
        Value("re", f"the real part of {of_what}", None, is_usual=always),
        Value("im", f"the imaginary part of {of_what}", None, is_usual=always),
    )


SURVIVAL = Kind(
    "survival", "the survival amplitude", (F, T), (N, M, INITIAL), _parts("the survival amplitude")
)

KINDS = (SURVIVAL, SURVIVAL.extended("wave packet", "Ψ(t) at a point", (X, Z), values=_parts("Ψ(t)")))
