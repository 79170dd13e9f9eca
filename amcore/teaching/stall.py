"""Why the paper's search stops short: the same search, with each change on or off."""

from statistics import fmean

from amcore.files.samples import SAMPLES, sample
from amcore.policies import ENOUGH_OUTCOMES
from amcore.policies.mcts.search import TreeSearch
from amcore.simulation import run_with

BUDGET = 1000  # a third of the paper's, so that a page can wait for it
SHORT_SAMPLES = [name for name, (settings, _) in SAMPLES.items() if settings["horizon"] == 36]
CHANGES = {
    "sound": (
        "Sound rollout",
        "The paper's rollout waits until a part is already late, and passes up the last build. "
        "The deadline heuristic does neither.",
    ),
    "enough": (
        "Enough outcomes",
        f"The paper draws the next hour only {TreeSearch.outcomes} times for each decision, and then reuses those "
        f"draws, however large the budget. This draws it up to {ENOUGH_OUTCOMES:,} times.",
    ),
    "shared": ("Shared futures", "On its nth visit, every decision meets the same orders, so that luck cancels."),
}


def search_with(sound: bool, enough: bool, shared: bool) -> TreeSearch:
    return TreeSearch(BUDGET, outcomes=ENOUGH_OUTCOMES if enough else TreeSearch.outcomes, sound=sound, shared=shared)


def mean_profit(search: TreeSearch) -> float:
    return fmean(run_with(sample(name), search, 1).profit for name in SHORT_SAMPLES)
