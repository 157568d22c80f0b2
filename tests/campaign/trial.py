"""One case: solve it, hold each radius to the promise, and hand each record to the verifier."""

from fractions import Fraction

from stark_ref.errors import StarkError
from stark_ref.quantities import compute_record, kind_of, read_row
from stark_ref.verifier import judge


def faults_of(case, enter=lambda stage: None):
    """Yield (fault, explanation) for all that is wrong. `enter` is told of each stage as it begins."""
    questions = [(case["inputs"] | point, None) for point in [{}, *case.get("points", [])]]
    if "also" in case:
        questions.append((case["inputs"], [*kind_of(case["inputs"]).usual(case["inputs"]), *case["also"]]))
    for method in case.get("methods", [None]):
        for inputs, names in questions:
            solver = method or kind_of(inputs).methods[0]
            where = " ".join([solver, *(f"{x}={inputs[x]}" for x in inputs if x not in case["inputs"])])
            enter(solver)
            try:
                row = read_row(compute_record(inputs, names, digits=case["digits"], method=method))
            except StarkError as error:
                yield "refusal", f"{where}: {error}"
                continue
            enter("verifier")
            for fault, explanation in _faults_of_row(row, case["digits"]):
                yield fault, f"{where}: {explanation}"


def _faults_of_row(row, digits):
    if "S_R" in row.values and "S_I" not in row.values:
        yield "wide", "the pole has no width"
    estimates = [name for name in row.values if kind_of(row.inputs).columns[name].is_estimated]
    for name in estimates:
        finer = read_row(compute_record(row.inputs, [name], digits=digits + 5))[name]
        if abs(finer.mid - row[name].mid) > row[name].rad:
            yield "miss", f"{name} = {row[name]!r}, but with five more digits {finer!r}"
    for name, value in row.values.items():
        is_bound = value.absolute and abs(value.mid) <= value.rad and _may_be_a_bound(name, row.inputs)
        if value.status != "proved" and name not in estimates:
            yield "wide", f"{name} is only {value.status}"
        elif value.rad * 10**digits > abs(value.mid) and not is_bound:
            yield "wide", f"{name} = {value!r} lacks {digits} digits"
    claims = {name: (value.mid, value.rad) for name, value in row.values.items() if name not in estimates}
    yield from faults_in(judge(row.inputs, claims))


def faults_in(verdicts):
    for verdict in verdicts:
        if verdict.outcome != "proved":
            yield "miss" if verdict.outcome == "false" else "undecided", f"{verdict.name}: {verdict.reason}"


def _may_be_a_bound(name, inputs):
    """Only a width may, in a field weaker than the range. A true zero of a state is known exactly."""
    if name not in ("S_I", "Gamma"):
        return False
    N = inputs["n_v"] + inputs["n_u"] + abs(inputs["m"]) + 1
    F = inputs["F"] / (inputs.get("mass", 1) ** 2 * inputs.get("Z", 1) ** 3)
    return N > 30 or Fraction(1, 1000 if N <= 5 else 100) > F * N**4
