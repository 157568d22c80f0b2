from collections import namedtuple

import pytest
from hypothesis import HealthCheck, settings

from stark_ref.cli import run

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

Outcome = namedtuple("Outcome", "status out err")


@pytest.fixture
def command(capsys):
    """Run `stark-ref` in this process: command("state", "-F", "1/40", ...) gives status, out and err."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call
