"""The small worked examples of the Learn page."""

from amcore.files.estimates import estimate
from amcore.model.ledger import Ledger, Run
from amcore.model.part import ESTIMABLE, Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import Decision
from amcore.policies.baselines import WhileAvailable

# Length and width in mm, from the paper's Appendix C.
APPENDIX_C = ((48, 37), (69, 65), (62, 51), (47, 45), (88, 38), (37, 45), (61, 63), (98, 37), (59, 87), (62, 91))
# The paper gives no heights; these span its range.
HEIGHTS = (70, 125, 85, 130, 75, 110, 95, 120, 80, 100)


def part(number: int, length: float, width: float, height: float, arrival: float = 0.0) -> Part:
    return Part(f"P{number}", arrival, length, width, height, 0, 0, arrival, 0, ESTIMABLE)


def ten_parts(shop: Shop) -> tuple[Part, ...]:
    return estimate((part(i + 1, *sides, height) for i, (sides, height) in enumerate(zip(APPENDIX_C, HEIGHTS))), shop)


def four_parts() -> Scenario:
    parts = (part(1, 90, 60, 95), part(2, 55, 50, 110), part(3, 85, 80, 100, 1.6), part(4, 95, 45, 90, 3.7))
    return Scenario(Shop(30), estimate(parts, Shop(30)))


def after_waiting(scenario: Scenario, hours: float) -> Run:
    """Do nothing for some hours, and from then on never wait."""
    ledger = Ledger(scenario)
    while not ledger.finished:
        acts = ledger.state.has_choice and ledger.state.time >= hours
        ledger.apply(WhileAvailable().decide(scenario.shop, ledger.state, 0) if acts else Decision())
    return ledger.run(f"wait {hours:g} h")
