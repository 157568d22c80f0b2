"""States in the range of the paper method, by that method."""

from tests.campaign.kinds import state


def draw(dice):
    while not state.suits_paper(case := state.draw(dice)):
        pass
    return {
        "inputs": case["inputs"],
        "digits": case["digits"],
        "family": case["family"],
        "methods": ["paper"],
    }
