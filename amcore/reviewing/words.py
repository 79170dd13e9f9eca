"""A review in plain words, for the pages and the command line."""

from collections.abc import Iterable, Sequence

from amcore.base.words import amount, count, money, some_of
from amcore.model.part import Part
from amcore.model.state import Layout
from amcore.reviewing.causes import CAUSES
from amcore.reviewing.hindsight import ids
from amcore.reviewing.record import Priced, Review

_BY_CAUSE = ("in set-ups", "in machine time and powder", "in fines", "in orders left unbuilt")
VERDICTS = {"mistake": "a mistake", "bad luck": "bad luck", "too close to call": "too close to call", "fine": "fine"}


def whole_parts(parts: Sequence[float], total: int) -> list[int]:
    """Rounded so that they add up to the total. The largest takes up the difference."""
    wholes = [round(part) for part in parts]
    wholes[max(range(len(parts)), key=lambda i: abs(parts[i]))] += total - sum(wholes)
    return wholes


def main_cause(gap: Sequence[float]) -> str:
    return CAUSES[max(range(len(gap)), key=gap.__getitem__)].lower()


def deed(decision: Priced) -> str:
    """What was done in place of hindsight's choice. It follows "it"."""
    best = decision.before.layout_at(decision.epoch)
    if not decision.taken:
        return "waited instead of building" if decision.until is None else "kept waiting"
    if _blocks(decision):
        return "started a build that blocked the last batch"
    return "built another batch than the best" if best else "built instead of waiting"


def _blocks(decision: Priced) -> bool:
    """Whether its build leaves no time for another, where the best schedule has a later one."""
    shop, (build, *later) = decision.shop, decision.after.ahead(decision.epoch)
    ends_it = shop.final_epoch is not None and build.done >= (shop.final_epoch + 1) * shop.slot
    return ends_it and not later and any(each.epoch > decision.epoch for each in decision.before.builds)


def in_hindsight(decision: Priced) -> str:
    """What went wrong, and what that cost."""
    if not decision.is_costly:
        text = "It cost nothing: the best schedule that was still possible could go on from it."
        return text if decision.proven else f"No loss was found.{_unproven(decision)}"
    currency, cost = decision.shop.currency, round(decision.hindsight_cost)
    parts = sorted(zip(whole_parts(decision.after.causes.over(decision.before.causes), cost), _BY_CAUSE), reverse=True)
    more = _listed(f"{amount(value)} more {cause}" for value, cause in parts if value > 0)
    less = _listed(f"{amount(-value)} less {cause}" for value, cause in parts if value < 0)
    split = f": {more}{f', against {less}' if less else ''}" if cost else ""
    total = money(cost, currency) if cost else f"under 1 {currency}"
    price = f"Even with the best play afterwards, this decision cost {total}{split}."
    return f"{_what_happened(decision)} {price}{_unproven(decision)}"


def _what_happened(decision: Priced) -> str:
    shop, epoch = decision.shop, decision.epoch
    best, then = (next(iter(each.ahead(epoch)), None) for each in (decision.before, decision.after))
    if best is None:
        return "No further build was worth its cost."
    if then is None:
        return f"The last chance for a build that pays went by, and {_names(best.parts)} stayed unbuilt."
    if not decision.taken:
        return f"The machine stood idle, when {_names(best.parts)} could have been done by {shop.when(best.done)}."
    if _blocks(decision):
        built = {part.id for build in decision.after.builds for part in build.parts}
        lost = [part for build in decision.before.builds for part in build.parts if part.id not in built]
        never = f", and {_names(lost)} could not be built" if lost else ""
        return f"This build held the machine until {shop.when(then.done)}. That blocked the last batch{never}."
    gained = [part for part in best.parts if part.id not in ids(decision.taken)]
    if best.epoch > epoch:
        shared = f"{_names(gained)} could have joined the plate" if gained else "it could have been built at less cost"
        return f"By waiting until {shop.when(best.start)}, {shared}."
    left = [part for part in then.parts if part.id not in ids(best.layout)]
    changes = [f"{verb} {_names(parts)}" for verb, parts in (("takes", gained), ("leaves out", left)) if parts]
    return f"The best batch {_listed(changes)}, and is done at {shop.when(best.done)}, not {shop.when(then.done)}."


def _unproven(decision: Priced) -> str:
    if decision.proven:
        return ""
    low, high = decision.hindsight_range
    most = f" and at most {amount(high)}" if high < float("inf") else ""
    return f" That is not proven: the true cost is at least {amount(low)}{most}."


def on_what_was_known(decision: Priced) -> str:
    """The reason for its verdict."""
    if decision.expected is None:
        return "This is still being worked out."
    gain, margin, _, alternative = decision.expected
    rival, sum_ = _choice(alternative), money(abs(gain), decision.shop.currency)
    sum_ += f" (±\u00a0{amount(margin)})" if round(margin) else ""
    if decision.verdict == "mistake":
        lucky = "" if decision.is_costly else " It happened to do no harm."
        if decision.until is not None:
            return f"Each of these waits was worse on average than building. Together they gave up {sum_}."
        return f"On average, {rival} earns {sum_} more.{lucky}"
    if decision.verdict == "too close to call":
        return f"On average, {rival} earns {sum_} {'more' if gain > 0 else 'less'}, which is too close to tell."
    if gain > margin and round(gain):
        text = f"No choice is much better: on average, {rival} earns only {sum_} more."
    else:
        text = "No other choice is better on average."
    return f"{text} Only knowing the orders to come could have shown a better one." if decision.is_costly else text


def _choice(layout: Layout) -> str:
    return f"building {_names([spot.part for spot in layout])}" if layout else "waiting"


def _names(parts: Sequence[Part]) -> str:
    return some_of([part.id for part in parts], 5)


def _listed(phrases: Iterable[str]) -> str:
    every = list(phrases)
    return some_of(every, len(every), 200)


def caveat(review: Review) -> str:
    """Empty if every solve is proven."""
    if review.proven:
        return ""
    first, doubtful = review.hindsight[0], sum(not each.proven for each in review.decisions)
    text = f"The costs of {count(doubtful, 'decision')} rest on the best schedules found in time, and are not proven."
    if first.proven or first.bound == float("inf"):
        return text
    return f"{text} The optimum lies between {amount(first.profit)} and {amount(first.bound)}."
