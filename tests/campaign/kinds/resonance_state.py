"""Poles of which some value of their own state is asked."""

from tests.campaign.kinds import resonance


def draw(dice):
    while True:
        case = resonance.draw(dice)
        if "points" in case or {"dS_dF", "outgoing", "Z", "amplitude"} & set(case.get("also", [])):
            return case
