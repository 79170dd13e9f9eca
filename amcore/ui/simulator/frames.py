"""Everything that the Simulator shows at one epoch."""

from collections.abc import Iterator, Mapping, Sequence

from amcore.base.words import amount, count, money
from amcore.charts.colours import Colours, part_colours
from amcore.charts.pareto import pareto
from amcore.charts.plate import plate, plate_facts
from amcore.charts.profit import ACCOUNTS, Totals, accounts, so_far
from amcore.charts.strip import strip
from amcore.charts.timeline import timeline
from amcore.model.ledger import Epoch, Run
from amcore.model.state import State
from amcore.nesting.batches import DEEP_LISTING, FULL_LISTING
from amcore.offline import METHODS
from amcore.policies import built_in, search_of, summary_of
from amcore.policies.lookahead.policy import Lookahead
from amcore.study.names import plain_name
from amcore.teaching.moments import epoch_at, hour_of, latest_decision, why_no_start
from amcore.teaching.scenarios import NAMED, OPENING
from amcore.ui.player.epochs import chips, machine_plate
from amcore.ui.player.reel import Frame, Views
from amcore.ui.player.text import Text, bold, caption, heading, key, line, sentence, table, tag
from amcore.ui.simulator import evidence
from amcore.ui.simulator.batches import Batches, batches_at

MOST_QUEUE_ROWS = 40
OFFLINE = "This schedule was chosen knowing every future order. No real operator can, so it serves as a yardstick."
SHORTLIST = (
    "A long queue allows too many batches to list them all, so this decision used a shortlist of batches. That happens "
    f"with over {FULL_LISTING} real parts, or over {DEEP_LISTING} in a simulated future. Every part stays in the queue."
)
OPENS_HERE = (
    "This run began at hour 0. We join it at the first decision whose queue overflows the plate. "
    "Money is in Chinese yuan (CNY)."
)


def grows_tree(policy: str) -> bool:
    return policy not in METHODS and search_of(policy) is not None


def looks_ahead(policy: str) -> bool:
    return policy not in METHODS and isinstance(built_in(policy), Lookahead)


def weighs(policy: str) -> bool:
    """Whether it gives each decision a value."""
    return grows_tree(policy) or looks_ahead(policy) or policy == "bellman"


def frames(
    run: Run, show_future: bool, epochs: Sequence[int], _pick: str = "", recorded: Mapping[int, Batches] | None = None
) -> Iterator[Frame]:
    """With the `recorded` batches of each decision, it calls no compiled code."""
    shop, colours, totals = run.scenario.shop, part_colours(run.scenario), Totals.of(run)
    weighed: _Weighed | None = None
    for k in epochs:
        epoch, decided = epoch_at(run, k), latest_decision(run, k)
        if weighed is None or weighed.epoch is not decided:
            weighed = _Weighed(run, decided, colours, recorded)
        state, past = epoch.state, decided is not None and decided is not epoch
        dated = f"as of {shop.when(decided.state.time, 'g')}" if past and decided else ""
        sums = (
            tag("span", key(shade), f"{name} {amount(sign * so_far(total, k))}", style="keyed")
            for (name, shade, sign), total in zip(ACCOUNTS, totals)
        )
        views: Views = {
            "clock": shop.when(state.time, "g"),
            "decision": _decision(run, epoch),
            "strip": strip(run, k, totals.profit, colours),
            "status": line(
                line("Profit so far ", tag("b", money(so_far(totals.profit, k), shop.currency), style="big")),
                line(f"Queue ({len(state.queue):,}): ", *chips(state.queue, colours, state.time), style="chips"),
                caption(OPENS_HERE if recorded and k == NAMED[OPENING].epoch else ""),
            ),
            "values-heading": heading(weighed.title, dated, past),
            "pareto-heading": heading("Pareto front", dated or ("click a point" if weighed.has_front else ""), past),
            **weighed.views,
            **_plate(run, epoch, weighed, colours),
            "timeline": timeline(run, k, colours, show_future),
            "accounts": accounts(run, totals, k),
            "sums": line(bold("The accounts so far"), caption(*sums)),
            "queue": _queue(state),
            "numbers-heading": heading("The decisions in numbers", dated),
            "shortlist": caption(SHORTLIST if decided and decided.decision.bounded else ""),
        }
        yield Frame(views, weighed.picks)


class _Weighed:
    """The views of one real decision, which stay on show until the next."""

    def __init__(self, run: Run, epoch: Epoch | None, colours: Colours, recorded: Mapping[int, Batches] | None) -> None:
        shop = run.scenario.shop
        self.epoch, self.picks = epoch, dict[str, Views]()
        self.batches = Batches([], {}, None, (), "")
        if epoch and recorded:
            self.batches = recorded[epoch.state.epoch]
        elif epoch:
            self.batches = batches_at(shop, epoch, evidence.letters(epoch.decision.evidence))
        if grows_tree(run.policy):
            self.title, self.views = "Tree statistics", evidence.search_views(shop, epoch)
        elif looks_ahead(run.policy):
            self.title, self.views = "The candidates compared", evidence.lookahead_views(shop, epoch)
        elif run.policy == "bellman":
            self.title, self.views = "The true values", evidence.exact_views(shop, epoch)
        else:
            title = "Perfect foresight" if run.policy in METHODS else plain_name(run.policy)
            self.title, self.views = title, {"rule": _rule(run, epoch)}
        points, chosen = self.batches.points, self.batches.chosen
        self.has_front = len(points) > 1
        self.views["pareto"] = pareto(points, shop.currency, chosen, None)
        self.views["pareto-caption"] = caption(self.batches.caption)
        for point in points:
            layout = self.batches.layouts[point.pick]
            sums = f"Before any fines, it earns {money(point.net, shop.currency)}."
            self.picks[point.pick] = {
                "pareto": pareto(points, shop.currency, chosen, point),
                "plate": plate(shop, layout, colours),
                "plate-heading": heading("Build plate", "the batch you clicked"),
                "plate-caption": caption(f"{plate_facts(shop.machine, layout)} {sums}"),
            }


def _rule(run: Run, epoch: Epoch | None) -> Text:
    rule = line(OFFLINE if run.policy in METHODS else summary_of(run.policy))
    if epoch is None:
        return rule
    did = f"built {count(len(epoch.build.layout), 'part')}" if epoch.build else "waited"
    verdict = line(bold(f"At {run.scenario.shop.when(epoch.state.time, 'g')} it {did}"), f": {epoch.decision.reason}.")
    return line(
        rule,
        tag("br"),
        verdict,
        tag("br"),
        caption("This policy grows no tree. To see one, choose “Tree search” as the policy."),
    )


def _plate(run: Run, epoch: Epoch, weighed: _Weighed, colours: Colours) -> Views:
    shop, state = run.scenario.shop, epoch.state
    build, idle = epoch.build or state.last_build, False
    if state.has_choice and not epoch.build:
        layout, note = weighed.batches.best, "the best batch, not started"
        figure = plate(shop, layout, colours, state.time)
    elif build and (running := machine_plate(shop, epoch, colours)):
        layout, figure = build.layout, running
        left = build.end - state.time
        note = "starting now" if epoch.build else f"printing, {left:.1f} h to go" if left > 0 else "not yet unloaded"
    else:
        layout, idle = build.layout if build else (), True
        figure, note = plate(shop, layout, colours), f"finished at {shop.when(build.end)}" if build else "empty"
    return {
        "plate": figure,
        "plate-heading": heading("Build plate", note, idle),
        "plate-caption": caption(plate_facts(shop.machine, layout) if layout else ""),
    }


def _decision(run: Run, epoch: Epoch) -> Text:
    shop, state, build = run.scenario.shop, epoch.state, epoch.build
    waiting, style = count(len(state.queue), "part"), "quiet"
    if state.epoch >= len(run.epochs):
        sums = f"revenue {amount(run.revenue)} − production {amount(run.production_cost)} − fines {amount(run.fines)}"
        lead, rest = f"The end: profit {money(run.profit, shop.currency)}", f" ({sums}), with {waiting} not built."
    elif state.busy:
        lead = "Nothing to decide:"
        rest = f" {why_no_start(shop, state)}, with {waiting} waiting."
    elif not state.queue:
        lead, rest = "Nothing to decide:", " the machine is free, but no order is waiting."
    elif not build:
        lead, rest, style = "Wait", f" with {waiting}: {epoch.decision.reason}.", "waits"
    else:
        lead, style = f"Build {len(build.layout)} of {waiting}", "builds"
        material = f" in {build.material}" if build.material else ""
        material += f", with a changeover of {build.changeover:g} h," if build.changeover else ""
        rest = f"{material} until {shop.when(build.end)}: {epoch.decision.reason}."
        if build.end > shop.horizon and not shop.rules.finishes:
            rest += " It ends past the horizon, yet earns in full."
    return sentence(bold(f"{hour_of(shop, state)}. {lead}"), rest, style=style)


def _queue(state: State) -> Text:
    if not state.queue:
        return caption("No order is waiting.")
    named = any(part.material for part in state.queue)
    rows = (
        (
            part.id,
            f"{part.length:.0f} × {part.width:.0f} × {part.height:.0f}",
            f"{state.time - part.arrival:.1f}",
            f"{part.due - state.time:.1f}",
            amount(part.price),
            *([part.material] if named else []),
        )
        for part in state.queue[:MOST_QUEUE_ROWS]
    )
    more = len(state.queue) - MOST_QUEUE_ROWS
    listed = table(("Part", "Size (mm)", "Waited (h)", "Due in (h)", "Price", *(["Material"] if named else [])), rows)
    return line(listed, caption(f"And {more:,} more.")) if more > 0 else listed
