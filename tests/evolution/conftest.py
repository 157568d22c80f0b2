import pytest


@pytest.fixture(scope="session")
def atom():
    """The cheapest field, at a loose tolerance. Its states are solved once for all tests."""
    from stark_ref.evolution.api import Evolution

    return Evolution("1/20", tolerance=1e-4, jobs=1)


@pytest.fixture(scope="session")
def direct():
    from tests.evolution.direct import Direct

    return Direct(1 / 20)


@pytest.fixture(scope="session")
def saved(atom, tmp_path_factory):
    path = tmp_path_factory.mktemp("spectrum") / "spectrum.json"
    atom.survival(10)
    atom.probability(10)
    atom.psi(0, 3, 10, channel=1)
    atom.save(path)
    return path
