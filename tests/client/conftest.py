import os
import shutil
import subprocess
from pathlib import Path

import pytest

_PRECISION = "#include <cfloat>\nstatic_assert(LDBL_MANT_DIG == 64);\n"


@pytest.fixture(scope="session")
def compiler():
    found = shutil.which("g++") or shutil.which("clang++")
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no C++ compiler: install g++ or clang++")
    probe = subprocess.run([found, "-std=c++17", "-fsyntax-only", "-xc++", "-"], input=_PRECISION.encode())
    if probe.returncode:
        pytest.skip("long double does not have 64 bits here, as it has on x86")
    return found


@pytest.fixture(scope="session")
def client(compiler, tmp_path_factory):
    """The path of the compiled client."""
    path = tmp_path_factory.mktemp("client") / "stark_client"
    subprocess.run([compiler, "-O2", "-o", path, Path(__file__).with_name("stark_client.cpp")], check=True)
    return path
