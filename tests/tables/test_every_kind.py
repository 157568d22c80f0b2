"""An export of every declared kind of record is legal in each language. The values are no physics."""

import csv
import json
import shutil
import subprocess
from contextlib import suppress

import pytest

from stark_ref import InputError, export_table
from stark_ref.quantities import INPUTS, KINDS, compute_record

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
ORBITALS = " + ".join(f"{j + 1}/7*parabolic:{j % 3},{j // 3},0" for j in range(9))
FILE = '=it\'s "é", */ ??/ & ! \\.csv'
VALUE = {"mid": "0.25", "rad": "1e-9", "status": "estimated"}
NAMES = [f"the_longest_name_that_is_taken{j:02}" for j in range(len(KINDS))]


def sample(declared):
    if not declared.spelling:
        return 1
    for text in [FILE] if declared.name == "field_file" else (ORBITALS, "x", "sin2", declared.default):
        with suppress(InputError):
            return declared.read(text)
    raise AssertionError(f"no sample of {declared.name}")


def exported(folder, inputs, columns, suffix, name="stark_ref"):
    (folder / "in.jsonl").write_text(json.dumps({"inputs": inputs, "values": dict.fromkeys(columns, VALUE)}))
    path = folder / f"{name}{suffix}"
    assert export_table(folder / "in.jsonl", path=path, name=name, conditions=False, jobs=1) == 0
    return path


def every_kind(folder, suffix):
    return [
        exported(folder, {key: sample(each) for key, each in kind.inputs.items()}, kind.columns, suffix, name)
        for kind, name in zip(KINDS, NAMES, strict=True)
    ]


def built(folder, *words):
    if not shutil.which(words[0]):
        pytest.skip(f"no {words[0]}")
    subprocess.run([*words, "-o", "main"], cwd=folder, check=True)
    return folder / "main"


def sum_of_first_values(folder, suffix):
    includes = "".join(f'#include "{path.name}"\n' for path in every_kind(folder, suffix))
    terms = (
        f"{name}_rows[i].{next(iter(kind.columns))}.value" for kind, name in zip(KINDS, NAMES, strict=True)
    )
    return includes, " + ".join(terms)


@pytest.mark.parametrize("compiler", ["cc -xc -std=c99", "c++ -xc++ -std=c++17"])
def test_c(compiler, tmp_path):
    includes, total = sum_of_first_values(tmp_path, ".h")
    (tmp_path / "main.c").write_text(
        f"{includes}int main(void) {{ int i = 0; return (int)(4 * ({total})); }}\n"
    )
    assert subprocess.run(built(tmp_path, *compiler.split(), *STRICT, "main.c")).returncode == len(KINDS)


@pytest.mark.ci
def test_cuda_on_the_host_and_in_a_kernel(tmp_path):
    includes, total = sum_of_first_values(tmp_path, ".cuh")
    (tmp_path / "main.cu").write_text(
        f"{includes}__global__ void kernel(double *sum) {{ int i = threadIdx.x; *sum = {total}; }}\n"
        f"int main() {{ int i = 0; return (int)(4 * ({total})); }}\n"
    )
    program = built(tmp_path, "nvcc", "-Werror", "all-warnings", "main.cu")
    assert subprocess.run(program).returncode == len(KINDS)


def test_fortran(tmp_path):
    (tmp_path / "all.f90").write_text("".join(path.read_text() for path in every_kind(tmp_path, ".f90")))
    name = NAMES[next(j for j, kind in enumerate(KINDS) if "initial" in kind.inputs)]
    (tmp_path / "main.f90").write_text(f"use {name}\nprint '(a)', trim({name}_rows(1)%initial)\nend\n")
    program = built(tmp_path, "gfortran", "-std=f2008", *STRICT, "all.f90", "main.f90")
    assert subprocess.check_output(program, text=True).strip() == INPUTS["initial"].read(ORBITALS)


def test_fortran_takes_a_text_longer_than_one_statement(tmp_path):
    initial = INPUTS["initial"].read(" + ".join(f"0.{'3' * 1900}1*{N}s" for N in range(1, 5)))
    path = exported(tmp_path, {"F": 1, "W": 0, "n": 0, "initial": initial}, ["A"], ".f90")
    (tmp_path / "main.f90").write_text("use stark_ref\nprint '(a)', stark_ref_rows(1)%initial\nend\n")
    program = built(tmp_path, "gfortran", "-std=f2008", *STRICT, path, "main.f90")
    assert subprocess.check_output(program, text=True).strip() == initial and len(initial) > 10_000


def test_the_manuals_genfromtxt_reads_each_csv_as_the_archive_holds_it(tmp_path):
    numpy = pytest.importorskip("numpy")
    for text, archive in zip(every_kind(tmp_path, ".csv"), every_kind(tmp_path, ".npz"), strict=True):
        lines = map("\t".join, csv.reader(text.read_text().splitlines()))
        data = numpy.genfromtxt(lines, delimiter="\t", names=True, dtype=None, ndmin=1)
        with numpy.load(archive) as arrays:
            assert len(data.dtype.names) == len(arrays)
            assert all(
                data[name][0] == arrays[name][0] for name in arrays.keys() & {"F", "m", "initial", "A"}
            )


def test_the_field_of_an_ion_stands_beside_the_applied_one(command, tmp_path):
    command("resonance", "-F", "1e15W/cm2", "--nucleus", "alpha", "--digits", 3, "-o", tmp_path / "t")
    out = command("export", tmp_path / "t", "--columns", "F[W/cm2]", "--jobs", 1).out
    titles, (applied, felt) = (line.split(",") for line in out.splitlines())
    assert titles == ["F_applied [W/cm2]", "F [W/cm2]"] and float(applied) == 1e15
    assert float(felt) == pytest.approx(1e15 * (1 + 1 / 7295.29954171) ** 2, rel=1e-13)


@pytest.mark.parametrize("precision", ["single", "double"])
def test_a_value_that_cannot_be_narrowed_is_rounded_from_its_midpoint(command, tmp_path, precision):
    """The interval decides a single, and no double."""
    value = {"mid": "0.23158817278", "rad": "3e-10", "status": "proved"}
    inputs = {"shape": "sin2", "F": "1/10", "omega": "2/5", "cycles": 2}
    (tmp_path / "t").write_text(json.dumps({"inputs": inputs, "values": {"population": value}}))
    columns = "omega[eV],population,population_rounding,population_residual_error"
    outcome = command("export", tmp_path / "t", "--columns", columns, "--precision", precision, "--jobs", 1)
    omega, population, rounding, error = outcome.out.splitlines()[1].split(",")
    assert (outcome.status, rounding) == (0, {"single": "proved", "double": "midpoint"}[precision])
    assert (float(omega), float(population)) == pytest.approx((0.4 * 27.211386, 0.23158817), rel=1e-7)
    assert 3e-10 <= float(error) < 3.1e-10


def test_a_wavelength_does_not_get_the_slope_of_its_energy(command, tmp_path):
    inputs = {"F": "1/100", "W": "1/50", "initial": "1s", "polarisation": "z"}
    (tmp_path / "t").write_text(json.dumps(compute_record(inputs, ["omega"], digits=3)))
    columns = "omega_slope[Ry],omega_slope[nm]"
    outcome = command("export", tmp_path / "t", "--columns", columns, "--jobs", 1)
    assert outcome.out.splitlines()[1] == "2.0,"
