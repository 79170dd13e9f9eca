"""The learned gain of starting a batch now over waiting: its inputs and its small neural network.

Every input is in the shop's own units (see `outlook`), so one set of weights serves any machine and costs.
`scripts/fit_lookahead.py` fits the weights.
"""

import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, Array, Record, kernel
from amcore.model.formulas import batch_hours, epoch_of, fine, fixed_cost
from amcore.policies.outlook import expected_arrivals

WEIGHTS_FILE = Path(__file__).with_name("weights.txt")
CONTEXT, GROUP, TIMING = 13, 10, 6
INPUTS = CONTEXT + 2 * GROUP + TIMING
WIDTH = 32
SOON, LATER, AT_LAST = 0.4, 1.2, 2.5  # delays, in typical builds, at which a group's fines are sampled
# Rows of the weight matrix: the first layer, its bias, the second layer, its bias, the output, its bias.
SECOND, OUTPUT, ROWS = INPUTS + 1, INPUTS + WIDTH + 2, INPUTS + WIDTH + 4


class Scorer(NamedTuple):
    outlook: Record  # OUTLOOK
    weights: Array  # [ROWS * WIDTH] float32
    inputs: Array  # [INPUTS] float32
    hidden: Array  # [2 * WIDTH] float32


@cache
def fitted_weights() -> Array:
    return np.loadtxt(WEIGHTS_FILE, np.float32).ravel()


def new_scorer(outlook: Record, weights: Array) -> Scorer:
    return Scorer(outlook, weights, np.zeros(INPUTS, np.float32), np.zeros(2 * WIDTH, np.float32))


@kernel
def describe_context(shop: Record, scorer: Scorer, epoch: int, start: float) -> None:
    """The inputs that all batches of one epoch share. Call it before `gain`."""
    typical, x = scorer.outlook, scorer.inputs
    now, hours = epoch * shop.slot, typical.hours
    left = (shop.horizon - now) / hours
    x[0], x[1] = min(left, 8.0) / 4, min(left, 2.0)
    x[2] = squash(expected_arrivals(typical, now, now + hours / 3) * 3)
    x[3] = squash(expected_arrivals(typical, now, now + hours))
    x[4] = squash(expected_arrivals(typical, now + hours, now + 3 * hours) / 2)
    x[5] = typical.fixed / typical.money
    x[6] = typical.scan_hours / hours * 3
    x[7] = min(typical.lead / hours, 8.0) / 3
    x[8] = squash(typical.margin / typical.money)
    x[9] = min(typical.share * 5, 2.0)
    x[10] = min(shop.slot / hours * 5, 2.0)
    x[11] = (start - now) / hours * 5
    x[12] = squash(shop.rate * (typical.scan_hours + typical.share * hours) * 2)


@kernel
def gain(shop: Record, scorer: Scorer, parts: Array, order: Array, count: int, epoch: int, start: float) -> float:
    """What starting `order[:count]` and leaving the rest is expected to gain over waiting."""
    typical, x = scorer.outlook, scorer.inputs
    end, net = _describe_group(shop, typical, parts, order[:count], start, x[CONTEXT:])
    if epoch == shop.epochs - 1:
        return net  # nothing follows, and the fines are the same either way
    if epoch_of(shop, end) >= shop.epochs:
        return -math.inf  # the same batch in the final epoch costs no more, and may get fuller
    second_end, _ = _describe_group(shop, typical, parts, order[count:], end, x[CONTEXT + GROUP :])
    left, timing = (shop.horizon - end) / typical.hours, x[CONTEXT + 2 * GROUP :]
    timing[0], timing[1] = min(left, 5.0) / 2, min(left, 0.5) * 2
    timing[2] = epoch_of(shop, end + shop.slot) >= shop.epochs  # one more slot would cost the last build
    timing[3] = squash(expected_arrivals(typical, epoch * shop.slot, end))
    timing[4] = max(-2.0, min((shop.horizon - second_end) / typical.hours, 2.0))
    timing[5] = min(expected_arrivals(typical, epoch * shop.slot, shop.horizon) * typical.share, 2.0)
    return _network(scorer) * typical.money


@kernel
def _describe_group(
    shop: Record, typical: Record, parts: Array, group: Array, start: float, x: Array
) -> tuple[float, float]:
    """Inputs for a group of parts as if it were one batch begun at `start`. Returns its end and net profit."""
    area = scan_hours = height = margin = 0.0
    for i in group:
        area += parts[i].area
        scan_hours += parts[i].scan_hours
        margin += parts[i].price - parts[i].own_cost
        height = max(height, parts[i].height)
    end = start + batch_hours(shop, scan_hours, height)
    on_end = slot_later = soon = later = at_last = 0.0
    for i in group:
        due = max(parts[i].due, start)
        on_end += fine(shop, due, end)
        slot_later += fine(shop, due, end + shop.slot)
        soon += fine(shop, due, end + SOON * typical.hours)
        later += fine(shop, due, end + LATER * typical.hours)
        at_last += fine(shop, due, end + AT_LAST * typical.hours)
    per_money = 1 / typical.money
    x[0], x[1] = squash(len(group) / 3), squash(1.5 * area / shop.room)
    x[2], x[3] = squash(scan_hours / typical.hours), squash(height / typical.height)
    x[4], x[5] = squash(margin * per_money / 3), squash(on_end * per_money)
    x[6] = squash((slot_later - on_end) / (shop.fine_per_hour * shop.slot + EPS) / 2)
    x[7], x[8] = squash((soon - on_end) * per_money * 2), squash((later - soon) * per_money)
    x[9] = squash((at_last - later) * per_money / 2)
    return end, margin - fixed_cost(shop, height)


@kernel
def squash(value: float) -> float:
    """Near `value` when small and bounded by 8, so that extreme shops stay within the network's range."""
    return value / (1 + abs(value) / 8)


@kernel
def _network(scorer: Scorer) -> float:
    weights, first, second = scorer.weights, scorer.hidden[:WIDTH], scorer.hidden[WIDTH:]
    _layer(weights, scorer.inputs, first)
    _layer(weights[SECOND * WIDTH :], first, second)
    total = weights[(OUTPUT + 1) * WIDTH]
    for j in range(WIDTH):
        total += weights[OUTPUT * WIDTH + j] * second[j]
    return total


@kernel
def _layer(weights: Array, inputs: Array, outputs: Array) -> None:
    """A dense layer with ReLU. Its bias is the row after the weights."""
    bias = weights[len(inputs) * WIDTH :]
    for j in range(len(outputs)):
        outputs[j] = bias[j]
    for i in range(len(inputs)):
        value, row = inputs[i], weights[i * WIDTH :]
        for j in range(len(outputs)):
            outputs[j] += value * row[j]
    for j in range(len(outputs)):
        outputs[j] = max(outputs[j], np.float32(0))
