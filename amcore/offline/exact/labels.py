"""One epoch of the label-setting search: drop beaten labels, then extend the rest."""

import math

from amcore.base.jit import Array, Record, fields, inner, kernel, variable
from amcore.base.pacing import pass_gate
from amcore.model.timing import can_start
from amcore.offline.bound.problem import Problem, Scan, best_gain, changes_over, find_batches, has, lowest_bit, tick_of

# A partial schedule. The parts that it has built are a bit set in a parallel array.
#   free_at                   the hour at which the machine can start
#   row                       that of the loaded material
#   gain, bound               money: what it has gained so far, and the most that any schedule which continues it can
#   builds                    their number so far
#   parent_epoch, parent_row  the label that it extends
#   waited                    whether it does so by waiting
LABEL = fields("free_at gain bound", "parent_epoch parent_row waited builds row")


@kernel
def drop_beaten(
    problem: Problem, labels: Array, built: Array, epoch: int, width: int, kept: Array
) -> tuple[int, float]:
    """Given labels by falling bound, list up to `width` that no earlier one beats.

    Returns their count, and the best bound that found no room.
    """
    count, may_load = 0, changes_over(problem) and problem.arrived[epoch] < len(problem.parts)
    for row in range(len(labels)):
        if count == width or problem.stop[0]:
            return count, labels[row].bound
        pass_gate(problem.gate)
        if not _is_beaten(problem, labels, built, row, kept[:count], may_load):
            kept[count] = row
            count += 1
    return count, -math.inf


@inner
def _is_beaten(problem: Problem, labels: Array, built: Array, row: int, others: Array, may_load: bool) -> bool:
    """Whether another's lead survives the best case for every part that only this label can still build."""
    label = labels[row]
    for other in others:
        lead = labels[other].gain - label.gain
        if labels[other].free_at > label.free_at or labels[other].row != label.row:
            continue
        for word in range(built.shape[1]):
            only_theirs = built[other, word] & ~built[row, word]
            if only_theirs and may_load:
                lead = -math.inf
            while only_theirs and lead >= 0:
                lead -= max(best_gain(problem, 64 * word + lowest_bit(only_theirs), label.free_at), 0.0)
                only_theirs &= only_theirs - 1
        if lead >= 0:
            return True
    return False


@kernel
def _charge_unbuilt(problem: Problem, scan: Scan, built: Array, epoch: int, start: float) -> tuple[int, float]:
    """Make candidates of the waiting parts. Returns their count, and the sum of all unbuilt parts' charges.

    A part is charged its price, or what it can still gain if that is less: the bound stays valid and falls.
    """
    count, total = 0, 0.0
    for i in range(problem.arrived[epoch]):
        if has(built, i):
            continue
        most = best_gain(problem, i, start)
        if most > 0 or changes_over(problem):
            scan.candidates[count], scan.charges[i] = i, min(problem.prices[i], max(most, 0.0))
            count, total = count + 1, total + scan.charges[i]
    for i in range(problem.arrived[epoch], len(problem.prices)):
        total += problem.prices[i]
    return count, total


@kernel
def extend(
    problem: Problem,
    scan: Scan,
    labels: Array,
    built: Array,
    epoch: int,
    above: float,
    children: Array,
    children_built: Array,
) -> tuple[int, float]:
    """Write each label's batches and its wait as children. Returns their count and the best bound given up."""
    shop, made, lost = problem.shop, variable(0), -math.inf
    for row in range(len(labels)):
        pass_gate(problem.gate)
        label, found = labels[row], 0
        if made + len(scan.found) >= len(children) or problem.stop[0]:
            return made, max(lost, label.bound)
        # Without news, any batch would have been better before the wait.
        if not label.waited or problem.arrived[epoch] > problem.arrived[label.parent_epoch]:
            count, credit = _charge_unbuilt(problem, scan, built[row], epoch, label.free_at)
            credit += problem.control.reward * label.builds - problem.control.owed
            found = find_batches(problem, scan, count, label.free_at, label.row, above - label.gain - credit)
            lost = max(lost, min(label.bound, problem.control.lost + label.gain + credit))
        for option in range(found + 1):
            child, waits = children[made], option == found
            child.parent_epoch, child.parent_row, child.waited = epoch, row, waits
            child.builds = label.builds + (not waits)
            child.free_at = can_start(shop, (epoch + 1) * shop.slot if waits else scan.found[option].done)
            child.row = label.row if waits else scan.found[option].row
            child.gain = label.gain + (0.0 if waits else scan.found[option].gain)
            for word in range(built.shape[1]):
                children_built[made, word] = built[row, word] | (0 if waits else scan.found_sets[option, word])
            child.bound = min(label.bound, _bound(problem, scan, child, children_built[made], epoch))
            made += child.bound > above
    return made, lost


@kernel
def _bound(problem: Problem, scan: Scan, label: Record, built: Array, epoch: int) -> float:
    tick = tick_of(problem.shop, label.free_at)
    if tick >= problem.to_go.shape[1] - 1:
        return label.gain
    credit = _charge_unbuilt(problem, scan, built, epoch, label.free_at)[1]
    rewards = problem.control.reward * label.builds
    return label.gain + credit + rewards - problem.control.owed + problem.to_go[label.row, tick]
