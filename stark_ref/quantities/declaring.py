"""What is declared of an input, of a value and of a kind of record."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import exact, fraction, integer
from stark_ref.arithmetic.ranges import Points, integers, numbers
from stark_ref.errors import InputError
from stark_ref.records import Inputs, Record, require_number
from stark_ref.running.budget import Budget
from stark_ref.units import Dimension

# Where values have no digits of their own: those named, for many inputs, to an absolute tolerance.
Enclosing = Callable[[Sequence[Inputs], Sequence[str], float, Budget], list[dict[str, Enclosure]]]


@dataclass(frozen=True, eq=False)
class Input:
    """A real number, unless it is declared an integer or has a `spelling`."""

    name: str
    meaning: str
    option: str = ""  # of `table`
    dimension: Dimension | None = None
    aliases: tuple[str, ...] = ()
    is_integer: bool = False
    spelling: Callable[[str], str] | None = None  # for text: its one spelling, or an InputError
    minimum: int | None = None
    default: Any = None  # where a command, or a record that may, leaves it out
    convention: str = ""  # its definition in a table's header

    @property
    def is_real(self) -> bool:
        return not self.is_integer and self.spelling is None

    def read(self, value: Any) -> Any:
        """A Fraction in atomic units, an int or text."""
        if self.spelling:
            return self.spelling(str(value))
        if type(value) is (int if self.is_integer else Fraction):
            return value
        require_number(value, self.name)
        if self.is_integer:
            return integer(value, self.name)
        read = self.dimension.number if self.dimension else exact
        return fraction(read(value, self.name))

    def points(self, given: Any) -> Points:
        """A list or range of this number."""
        if self.is_integer:
            return integers(given, self.name, self.minimum)
        points = self.dimension.points(given, self.name) if self.dimension else numbers(given, self.name)
        if self.minimum == 0 and min(points.ends) < 0:
            raise InputError(f"{self.name} must not be negative")
        return points


@dataclass(frozen=True)
class Question:
    """What a computation is given. `question["F"]` is an input, or its default."""

    inputs: Inputs
    digits: int
    method: str
    budget: Budget
    settings: Mapping[str, Any]  # further keywords of the method

    def __getitem__(self, name: str) -> Any:
        return self.inputs[name]

    def take(self, *names: str) -> list[Any]:
        return [self.inputs[name] for name in names]


def always(inputs: Inputs) -> bool:
    return True


def never(inputs: Inputs) -> bool:
    return False


@dataclass(frozen=True, eq=False)
class Value:
    """`compute` gives an Enclosure or a ComplexEnclosure. It is None for a value that is never proved."""

    name: str
    meaning: str
    compute: Callable[[Question], Any] | None
    dimension: Dimension | None = None
    aliases: tuple[str, ...] = ()
    is_angle: bool = False
    is_complex: bool = False
    is_estimated: bool = False  # `compute` gives only an estimate
    is_usual: Callable[[Inputs], bool] = never  # whether a record has it without being asked
    is_infinite: Callable[[Inputs], bool] = never
    inputs: tuple[Input, ...] = ()  # optional inputs that the kind's other values do not depend on
    follows: tuple[str, Callable[[Ball, Inputs], Ball]] | None = None  # from this value, by this formula
    exactly: Callable[[Inputs], Fraction] | None = None  # for one that may be typed in place of an input
    convention: str = ""

    @property
    def columns(self) -> tuple[str, ...]:
        """Its names in a record."""
        return (f"{self.name}_re", f"{self.name}_im") if self.is_complex else (self.name,)


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of record. The names of a record's inputs tell which kind it is."""

    name: str
    meaning: str
    required: tuple[Input, ...]
    optional: tuple[Input, ...]
    values: tuple[Value, ...]
    methods: tuple[str, ...] = ()  # the first is the default
    about: Callable[[Question], Record] = lambda question: {"method": question.method}
    check: Callable[[Question], None] = lambda question: None  # refuses, without work, what is past a limit
    extras: Mapping[str, Callable[[Question], Any]] = field(default_factory=dict)  # keys given on request
    ranges: Mapping[str, str] = field(default_factory=dict)  # where `hunt` and the strategies look by default
    convention: str = ""
    parent: "Kind | None" = None
    made_by: str = ""  # the one command that proves such records, where no `compute` does
    enclose: Enclosing | None = None

    def extended(self, name: str, meaning: str, more: Iterable[Input], **changes: Any) -> "Kind":
        """The kind with `more` inputs, as for a point of a state. Its rows follow each of ours."""
        changes = {"convention": "", "extras": {}, "parent": self, **changes}
        return replace(self, name=name, meaning=meaning, required=(*self.required, *more), **changes)

    @cached_property
    def inputs(self) -> dict[str, Input]:
        of_values = (each for value in self.values for each in value.inputs)
        return {each.name: each for each in (*self.required, *self.optional, *of_values)}

    @cached_property
    def columns(self) -> dict[str, Value]:
        return {column: value for value in self.values for column in value.columns}

    def accepts(self, names: Iterable[str]) -> bool:
        return {each.name for each in self.required} <= set(names) <= self.inputs.keys()

    def with_defaults(self, inputs: Mapping[str, Any]) -> Inputs:
        return {name: inputs.get(name, each.default) for name, each in self.inputs.items()}

    def usual(self, inputs: Mapping[str, Any]) -> list[str]:
        """The names of the values that a record has without being asked."""
        whole = self.with_defaults(inputs)
        return [value.name for value in self.values if value.is_usual(whole) and not value.is_infinite(whole)]

    def require(self, name: str) -> Value:
        """Like `value`, but an unknown name is an error."""
        if value := self.value(name):
            return value
        known = ", ".join(value.name for value in self.values)
        raise InputError(f"{name!r:.40} is no value of {self.meaning}, which has {known}")

    def value(self, name: str) -> Value | None:
        """The value with this name, or of which this names a part."""
        return self.columns.get(name) or self.columns.get(f"{name}_re")
