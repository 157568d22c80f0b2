"""Exports in each precision, read back by compilers and by numpy, against MPFR's rounding."""

import json
import shutil
import subprocess
from fractions import Fraction

import gmpy2
import pytest

from stark_ref import build_table, load_table
from stark_ref.tables.jobs import Job

BITS = {"single": 32, "double": 64, "quad": 128}
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """V(118) is a subnormal single, and V(1200) underflows in doubles."""
    path = tmp_path_factory.mktemp("languages") / "t.jsonl"
    build_table(path, "1/20", "-1/10", 0, 2, v="0,3,118,1200", u=7, digits=45, jobs=1)
    return path


def nearest(number, precision):
    with gmpy2.ieee(BITS[precision]):
        return Fraction(*map(int, (gmpy2.mpfr(gmpy2.mpq(number)) + 0).as_integer_ratio()))


def expected(source, precision):
    return [
        nearest(number, precision)
        for row in load_table(source)
        if "V" in row.values
        for number in (row.inputs["F"], row["V"].mid, row["M"].mid)
    ]


def output_of(compiler, flags, program, folder):
    if not shutil.which(compiler):
        pytest.skip(f"no {compiler}")
    subprocess.run([compiler, *flags, *program, "-o", "main"], cwd=folder, check=True)
    return subprocess.check_output([folder / "main"], encoding="ascii")


def from_bits(text, precision):
    """The number with these bits, by the definition of IEEE 754."""
    width, stored = BITS[precision], {"single": 23, "double": 52, "quad": 112}[precision]
    bits, bias = int(text, 16), 2 ** (width - stored - 2) - 1
    exponent, fraction = (bits % 2 ** (width - 1)) >> stored, bits % 2**stored
    size = (fraction + 2**stored * bool(exponent)) * Fraction(2) ** (max(exponent, 1) - bias - stored)
    return -size if bits >> (width - 1) else size


C_PROGRAM = r"""
#include <stdio.h>
#include "t.h"
static void show(const void *number, size_t size) {
    while (size--) printf("%02x", ((const unsigned char *)number)[size]);
    printf("\n");
}
int main(void) {
    for (int i = 0; i < STARK_REF_ROW_COUNT; i++) {
        const struct stark_ref_row *row = &stark_ref_rows[i];
        if (!row->V.status) continue;
        show(&row->F, sizeof row->F);
        show(&row->V.value, sizeof row->F);
        show(&row->M.value, sizeof row->F);
    }
    return 0;
}
"""
FORTRAN_PROGRAM = """
use stark_ref
do i = 1, stark_ref_row_count
  associate (row => stark_ref_rows(i))
    if (row%V_value%rounding == 'proved') print '(z0)', row%F, row%V_value%value, row%M_value%value
  end associate
end do
end
"""


@pytest.mark.parametrize("precision", BITS)
@pytest.mark.parametrize("compiler, flags", [("cc", "-xc -std=c99"), ("c++", "-xc++ -std=c++17")])
def test_c_holds_the_nearest_numbers(source, command, tmp_path, precision, compiler, flags):
    assert (
        command("export", source, "--precision", precision, "--jobs", 1, "-o", tmp_path / "t.h").status == 0
    )
    (tmp_path / "main.c").write_text(C_PROGRAM)
    printed = output_of(compiler, [*flags.split(), *STRICT], ["main.c"], tmp_path)
    assert [from_bits(text, precision) for text in printed.split()] == expected(source, precision)


@pytest.mark.parametrize("precision", BITS)
def test_fortran_holds_the_nearest_numbers(source, command, tmp_path, precision):
    assert (
        command("export", source, "--precision", precision, "--jobs", 1, "-o", tmp_path / "t.f90").status == 0
    )
    (tmp_path / "main.f90").write_text(FORTRAN_PROGRAM)
    printed = output_of("gfortran", ["-std=f2008", *STRICT], ["t.f90", "main.f90"], tmp_path)
    assert [from_bits(text, precision) for text in printed.split()] == expected(source, precision)


@pytest.mark.parametrize("precision", BITS)
def test_numpy_holds_the_nearest_numbers(source, command, tmp_path, precision):
    numpy = pytest.importorskip("numpy")
    assert (
        command("export", source, "--precision", precision, "--jobs", 1, "-o", tmp_path / "t.npz").status == 0
    )
    data = numpy.load(tmp_path / "t.npz")
    assert data["V"].dtype.name.startswith(
        {"single": "float32", "double": "float64", "quad": "str"}[precision]
    )
    numbers = [data[name][i].item() for i in numpy.flatnonzero(data["V_status"]) for name in "FVM"]
    assert [nearest(Fraction(x), precision) for x in numbers] == expected(source, precision)


def test_the_source_has_a_subnormal_single(source, command):
    out = command("export", source, "--precision", "single", "--columns", "V_range", "--jobs", 1).out
    assert {"zero", "normal", "subnormal", "underflow"} <= set(out.split())


def test_no_string_is_longer_than_c99_allows(command, tmp_path):
    long_command = "stark-ref table -W " + "1/3," * 2000
    record = {"inputs": {"F": 1, "t": 1}, "values": {"re": {"mid": "0." + "3" * 5000, "rad": "1e-5000"}}}

    header = {"format": "stark-ref table", "version": 1, "command": long_command}
    Job([record["inputs"]], lambda _: [record], header).write(tmp_path / "t")
    assert command("export", tmp_path / "t", "-o", tmp_path / "t.h").status == 0
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "t.h"\n'
        'int main(void) { printf("%d %s", !stark_ref_rows[0].re.mid, STARK_REF_COMMAND); return 0; }\n'
    )
    assert output_of("cc", ["-std=c99", *STRICT], ["main.c"], tmp_path) == f"1 {long_command}"


def test_the_recipe_of_the_manual_passes_a_perfect_rate_code(command, tmp_path):
    """F = 0.008 is no double, and Γ ~ (4/F) exp(-2/(3F)) has the condition number 2/(3F) - 1 = 82.3."""
    assert command("resonance", "-F", "0.008", "-o", tmp_path / "t.json").status == 0
    assert command("resonance", "-F", "0.008", "--binary64", "-o", tmp_path / "held.jsonl").status == 0
    (row,) = json.loads((tmp_path / "t.json").read_text())["rows"]
    Gamma, perfect = row["values"]["Gamma"], float(load_table(tmp_path / "held.jsonl")[0]["Gamma"])
    assert Gamma["condition"] == Gamma["total_condition"] == pytest.approx(82.3, abs=0.2)
    error = abs((perfect - Gamma["double"]) - Gamma["residual"])
    assert 2**-53 * perfect < error <= 2**-53 * (1 + Gamma["total_condition"]) * perfect
    assert row["error"] is None
