"""The run that a page shows, and the epoch to show of it."""

import math

import streamlit as st

from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.offline import METHODS
from amcore.server.jobs import Job
from amcore.server.shared import HALL, JOBS
from amcore.teaching.moments import last_epoch, opening
from amcore.ui.shell import background, session
from amcore.ui.shell.options import DEFAULTS
from amcore.ui.shell.visit import visit

# How many real decisions the page waits for, to open on a good one. All visitors share the default run. A change
# in the sidebar waits least; a link must keep opening where it always did.
WITHIN_CHANGE, WITHIN_LINK, WITHIN_DEFAULT = 5, 10, 24
STEP_MAY_WAIT = 20.0  # seconds
CATCHING_UP = 1.0  # seconds that a reply waits for a run; the browser then asks again


def wanted_epoch(shop: Shop) -> int | None:
    """The link's epoch, unless it lies past the horizon. The last "epoch" is the horizon itself."""
    wanted: int | None = session.get("epoch")
    if wanted is None or wanted <= shop.epochs or shop.rules.finishes:
        return wanted
    notice = f"The link's epoch was ignored. Epoch {wanted} lies past the horizon, which is epoch {shop.epochs}."
    st.warning(notice)
    session.notify(notice)
    session.settle({"epoch": None})
    return None


def _within(run: Run) -> int:
    """A server that is behind with a crowd's runs opens at the first decision, unless it has the later ones."""
    usual = _usually_within(run.scenario.shop)
    return 1 if JOBS.is_behind and opening(run, usual) is None else usual


def _usually_within(shop: Shop) -> int:
    if (session.get("seed"), shop) == (DEFAULTS["seed"], Shop()):
        return WITHIN_DEFAULT
    return WITHIN_LINK if visit().from_link else WITHIN_CHANGE


def settle_epoch(run: Run, wanted: int | None) -> int:
    """The epoch to show, which the address then takes over."""
    epoch = opening(run, _within(run)) or 0 if wanted is None else min(wanted, last_epoch(run))
    session.settle({"epoch": epoch})
    return epoch


def _progress_at(shop: Shop, epoch: int) -> float:
    """That of a run which has just got past this epoch."""
    return (epoch + 0.5) / shop.epochs


def catch_up(job: Job, shop: Shop, epoch: int) -> None:
    """Wait a little for a run to get past the epoch that its visitor has stepped to.

    That takes a search, so on a busy server those who have seen no decision yet go first.
    """
    HALL.turnstile.stand_back(STEP_MAY_WAIT)
    JOBS.hurry(job, _progress_at(shop, epoch))
    background.done_within(job, CATCHING_UP, _progress_at(shop, epoch))


def current_run(scenario: Scenario, policy: str) -> tuple[Job, Run, int]:
    """The run, at least as far as the epoch to show, and that epoch."""
    wanted, seed = wanted_epoch(scenario.shop), session.policy_seed()

    def enough(job: Job) -> bool:
        run = background.run_of(job)
        if run is None:
            return False
        return opening(run, _within(run)) is not None if wanted is None else len(run.epochs) > wanted

    def ask() -> Job:
        return background.run_job(scenario, policy, seed)

    job = ask()
    if job.stop.is_set() and job.done.is_set() and job.result is None:
        background.forget(job)
    if job.done.is_set() or not enough(job):
        as_far_as = math.inf if wanted is None and not JOBS.is_behind else _progress_at(scenario.shop, wanted or 0)
        job = background.wait_for(ask, "Solving" if policy in METHODS else "Running the policy", enough, as_far_as)
    run = background.run_of(job)
    assert run is not None
    return job, run, settle_epoch(run, wanted)
