import sys

import pytest

from tests.benchmark.clocks import process_usage


@pytest.mark.skipif(sys.platform != "linux", reason="ru_maxrss has other units elsewhere")
@pytest.mark.parametrize("megabytes", [10, 60])
def test_peak_memory_is_that_of_the_command_and_not_of_its_caller(megabytes):
    ballast = b"x" * (120 << 20)
    usage = process_usage([sys.executable, "-c", f"print(len(b'x' * ({megabytes} << 20)) >> 20)"])
    assert usage.output == f"{megabytes}\n"
    assert megabytes < usage.megabytes < megabytes + 40 < len(ballast) >> 20
