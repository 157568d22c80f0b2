from stark_ref import master
from tests.benchmark import peers
from tests.oracle import midpoint


def test_the_tuned_peer_computes_the_same_numbers_to_the_digits_timed():
    for ours, theirs in zip(
        master(**peers.MASTER, digits=40), peers.arb_series(*peers.tuned_arb_series(30)), strict=True
    ):
        assert abs(ours / midpoint(theirs) - 1) < 1e-30
