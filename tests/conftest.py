import os
from collections import namedtuple

import pytest
from hypothesis import HealthCheck, Phase, settings

from stark_ref.cli import run

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    # Mutation runs only ask whether a test fails.
    phases=[Phase.generate] if os.environ.get("STARK_REF_NO_SHRINKING") else list(Phase),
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
