"""A routine's source, built into a program that prints each input that it reads, with its result."""

import platform
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

_C = """
#include <stdio.h>
#include "{source}"
int main(void)
{{
    char line[200];
    double x;
    puts("{header}");
    while (fgets(line, sizeof line, stdin) && sscanf(line, "%lf", &x) == 1)
        printf("%.17g,%.17g\\n", x, (double){name}(({real})x));
    return 0;
}}
"""
_FORTRAN = """
program driver
  use {name}_module
  implicit none
  real(8) :: x
  real({size}) :: y(2)
  integer :: status
  print "(a)", "{header}"
  do
    read (*, *, iostat=status) x
    if (status /= 0) exit
    y = {name}(real([x, x], {size}))
    print "(es26.17e3, ',', es26.17e3)", x, real(y(2), 8)
  end do
end program
"""
_STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-Wconversion"]
_FUSED = ["-O2", "-ffp-contract=fast"] + ["-march=native"] * (platform.machine() == "x86_64")
COMPILERS = {
    "C": ["gcc", "-std=c99", *_STRICT, "-ffp-contract=off"],
    "C, fused": ["gcc", "-std=c99", *_FUSED],
    "C, excess precision": ["gcc", "-std=c99", "-O2"] + ["-mfpmath=387"] * (platform.machine() == "x86_64"),
    "C++": ["g++", "-x", "c++", "-std=c++11", *_STRICT],
    "Fortran": ["gfortran", "-std=f2008", *_STRICT, *_FUSED],
}
LANGUAGES = [*COMPILERS, "numpy"]


def suffix_of(language):
    return {"Fortran": ".f90", "numpy": ".py"}.get(language, ".h")


def compiled(language, source, folder, name="stark_ref_Gamma", is_double=True, header="F,Gamma"):
    compiler, program = COMPILERS[language], folder / "program"
    if not shutil.which(compiler[0]):
        pytest.skip(f"needs {compiler[0]}")
    if language == "Fortran":
        files = [source, folder / "driver.f90"]
        text = _FORTRAN.format(name=name, size=8 if is_double else 4, header=header)
    else:
        files = [folder / "driver.c"]
        text = _C.format(source=source, name=name, real="double" if is_double else "float", header=header)
    Path(files[-1]).write_text(text)
    subprocess.run([*compiler, *files, "-o", program, "-lm"], cwd=folder, check=True)
    return program


def results(language, source, inputs, folder, name="stark_ref_Gamma", is_double=True):
    if language == "numpy":
        pytest.importorskip("numpy")
        return [float(y) for y in runpy.run_path(str(source))[name](inputs)]
    program, lines = compiled(language, source, folder, name, is_double), "".join(f"{x!r}\n" for x in inputs)
    output = subprocess.run([program], input=lines, capture_output=True, text=True, check=True).stdout
    return [float(line.split(",")[1]) for line in output.splitlines()[1:]]
