"""The textbook shop's exact values, for the pages that show them."""

from amcore.model.scenario import Scenario
from amcore.policies.bellman.solving import obstacle, refusal
from amcore.policies.bellman.values import why_unsolved
from amcore.ui.shell import background


def unsolved(scenario: Scenario) -> str:
    """Why there are no exact values for this scenario. If there are, it waits until they are ready."""
    if reason := obstacle(scenario.shop):
        return str(refusal(reason))
    return background.computed("Solving Bellman's equation", why_unsolved, scenario)
