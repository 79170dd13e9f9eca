"""The textbook shop's exact values, for the pages that show them."""

from collections.abc import Sequence
from dataclasses import replace

from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.model.state import Decision
from amcore.policies.bellman.solving import obstacle, refusal
from amcore.policies.bellman.values import Review, review, why_unsolved
from amcore.ui.shell import background


def unsolved(scenario: Scenario) -> str:
    """Why there are no exact values for this scenario. If there are, it waits until they are ready."""
    if reason := obstacle(scenario.shop):
        return str(refusal(reason))
    return background.computed("Solving Bellman's equation", why_unsolved, scenario)


def reviews(runs: Sequence[Run]) -> list[Review]:
    return background.computed_each("Judging each decision", review, [(_bare(run),) for run in runs])


def _bare(run: Run) -> Run:
    """Without its reasons and statistics, so that it can be a job's key."""
    epochs = (replace(epoch, decision=Decision(epoch.decision.layout), seconds=0.0) for epoch in run.epochs)
    return replace(run, epochs=tuple(epochs))
