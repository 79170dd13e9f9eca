"""The deadline heuristic as a policy, with its reasons in words."""

from dataclasses import dataclass

import numpy as np

from amcore.base.jit import Array
from amcore.base.words import money
from amcore.model.formulas import part_records, shop_record
from amcore.model.part import material_code
from amcore.model.shop import Shop
from amcore.model.state import Decision, Layout, State
from amcore.nesting.batches import DEEP_LISTING, Menu
from amcore.nesting.exact import nest_exactly
from amcore.policies.base import NO_MORE
from amcore.policies.deadline import heuristic
from amcore.policies.deadline.heuristic import EFFORT, Workspace, last_plate, new_workspace, should_start
from amcore.policies.outlook import outlook_of

DESCRIPTION = (
    "Fill a plate, earliest due date first, but pass over a part that would add more in fines than it saves. "
    "Start the plate when it is full, or when one more hour would add more in fines than a new order is expected to "
    "save: orders per hour × set-up cost ÷ (parts on the plate + 1). "
    "Keep the machine free for a last build in the final hour, and leave to it what can wait."
)
_REASONS = {
    heuristic.BLOCKED: "a build started now would block the last one, in the final hour",
    heuristic.SAVED_FOR_LAST: "the last build can take these parts for {fines} more in fines",
    heuristic.NO_MORE: NO_MORE,
    heuristic.FULL: "the plate is full",
    heuristic.OVERDUE: "waiting has already cost more in fines than a new order would save",
    heuristic.LAST_CHANCE: "this is the last chance to finish in time for a last build",
}


@dataclass(frozen=True)
class Deadline:
    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        parts, workspace = part_records(shop, state.queue), new_workspace(outlook_of(shop), len(state.queue))
        if state.epoch == shop.final_epoch:
            return _last_build(shop, state, parts, workspace)
        queue, loaded = np.arange(len(parts)), material_code(state.loaded)
        builds = should_start(shop_record(shop), parts, queue, state.epoch, state.free_at, loaded, workspace, EFFORT)
        sums = {name: money(workspace.advice[name], shop.currency) for name in ("fines", "saving")}
        reason = _REASONS.get(
            workspace.advice["verdict"], "waiting adds {fines} in fines and is expected to save {saving}"
        )
        chosen = [state.queue[i] for i in sorted(queue[: workspace.advice["size"]])]
        return Decision(nest_exactly(shop, chosen, EFFORT)[1] if builds else (), reason.format(**sums))


def _last_build(shop: Shop, state: State, parts: Array, workspace: Workspace) -> Decision:
    best = 0.0
    layout: Layout = ()
    if len(parts) <= DEEP_LISTING:
        menu = Menu(shop, state.queue)
        if (net := menu.batches[menu.most_profitable()]["net"]) > 0:
            best, layout = net, menu.layout(menu.most_profitable())
    for power in (0.0, 0.5, 1.0):
        queue = np.arange(len(parts))
        if (net := last_plate(shop_record(shop), parts, queue, workspace, EFFORT, power)) > best + 1e-6:
            chosen = [state.queue[i] for i in sorted(queue[: workspace.advice["size"]])]
            best, layout = net, nest_exactly(shop, chosen, EFFORT)[1]
    earns = f"the most profitable batch earns {money(best, shop.currency)}" if layout else "no batch would pay its way"
    return Decision(layout, f"this is the last decision before the horizon, and {earns}")
