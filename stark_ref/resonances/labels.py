"""The quantum numbers of a Stark state."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from stark_ref.arithmetic.exact import Number, integer

MAX_N = 1000


class Labels(NamedTuple):
    """Parabolic quantum numbers: n_v and n_u are the literature's n1 and n2.

    >>> Labels(n_v=1, n_u=2, m=-1).N
    5
    """

    n_v: int
    n_u: int
    m: int = 0

    @staticmethod
    def parse(n_v: Number, n_u: Number, m: Number) -> "Labels":
        return Labels(integer(n_v, "n_v", 0), integer(n_u, "n_u", 0), integer(m, "m"))

    @staticmethod
    def of(inputs: Mapping[str, Any]) -> "Labels":
        return Labels(inputs["n_v"], inputs["n_u"], inputs["m"])

    @property
    def mu(self) -> int:
        return abs(self.m)

    @property
    def N(self) -> int:
        return self.n_v + self.n_u + self.mu + 1

    def __str__(self) -> str:
        return f"(n_v, n_u, m) = ({self.n_v}, {self.n_u}, {self.m})"


def shell(N: int, m: int | None = None) -> Iterator[Labels]:
    """The states with principal quantum number N and this m, or with every m ≥ 0 (-m has the same pole).

    >>> [tuple(labels) for labels in shell(2)]
    [(0, 1, 0), (1, 0, 0), (0, 0, 1)]
    """
    for each_m in range(N) if m is None else [m]:
        nodes = N - 1 - abs(each_m)
        for n_v in range(nodes + 1):
            yield Labels(n_v, nodes - n_v, each_m)
