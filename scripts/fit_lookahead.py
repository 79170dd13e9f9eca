"""Fit the lookahead policy's score by approximate policy iteration, on generated shops only.

Each round plays random shops with the current score. At each real choice it measures every candidate's gain
over waiting on shared futures, and then refits the network to choose the candidates that gained most.

    python scripts/fit_lookahead.py        # rewrites amcore/policies/lookahead/learned/weights.txt
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import repeat
from pathlib import Path

import numpy as np

from amcore.base.jit import Array
from amcore.model.arrivals import generate
from amcore.model.demand import PATTERNS, PROFILES, Demand
from amcore.model.ledger import Ledger
from amcore.model.shop import Costs, Machine, Shop
from amcore.model.state import Decision
from amcore.nesting.exact import nest_exactly
from amcore.policies.lookahead.candidates import PACKING_EFFORT
from amcore.policies.lookahead.from_score import add_best, new_candidates
from amcore.policies.lookahead.learned.score import (
    INPUTS,
    OUTPUT,
    ROWS,
    SECOND,
    WEIGHTS_FILE,
    WIDTH,
    describe_context,
    gain,
)

FIRST_SEED = 1_000_000  # far above every seed that results are reported on
BATCHES = 5
TEMPERATURE = 0.02  # in units of `outlook.money`


def random_shop(rng: np.random.Generator) -> Shop:
    """The paper's shop, with a random few of its settings changed."""
    odds = rng.choice([0.0, 0.2, 0.5], p=[0.3, 0.4, 0.3])

    def vary(usual: float, low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high)))) if rng.random() < odds else usual

    side = vary(200, 140, 330)
    machine = Machine(
        side,
        side * vary(1, 0.7, 1),
        vary(200, 130, 320),
        gap=vary(0, 1, 8),
        body_speed=vary(15, 10, 60),
        recoat_seconds=vary(200, 80, 300),
        setup_hours=vary(1, 1, 4),
    )
    profile = str(rng.choice(list(PROFILES))) if rng.random() < odds else "steady"
    demand = Demand.named(str(rng.choice(list(PATTERNS))), vary(1, 0.25, 3), profile, vary(3, 1.3, 6))
    if rng.random() < odds / 2:  # parts smaller than the paper's, as a history may hold
        shrink = vary(0.7, 0.4, 1)
        past = generate(Shop(400, replace(machine, length=side * shrink, width=machine.width * shrink)), FIRST_SEED)
        demand = replace(demand, history=past.parts)
    costs = Costs(operator=vary(300, 30, 1200), fine_per_hour=vary(30, 2, 150))
    return Shop(int(rng.integers(30, 110)), machine, costs, demand, 0.5 if rng.random() < odds / 3 else 1.0)


def collect(weights: Array, seed: int, futures: int) -> list[tuple[Array, Array]]:
    """Play one shop. For each choice: the candidates' inputs, and their measured gains over waiting."""
    rng = np.random.default_rng(seed)
    shop = random_shop(rng)
    ledger, samples = Ledger(generate(shop, seed)), []
    while ledger.state.epoch < shop.epochs - 1:
        state, layout = ledger.state, ()
        if state.has_choice and len(state.queue) < 30:
            candidates = new_candidates(shop, state, ("fit", seed, state.epoch))
            candidates.scorer = candidates.scorer._replace(weights=weights)
            scores = add_best(candidates, 12)
            money, rows = candidates.scorer.outlook["money"], np.arange(len(candidates.sizes))
            rows = np.append(rows[:4], rng.permutation(rows[4:])[: BATCHES - 3])
            best = int(np.argmax(scores[rows] / money + rng.gumbel(0, TEMPERATURE, len(rows))))
            clear = len(rows) < 2 or scores[1] < -0.15 * money
            if len(rows) > 1 and (not clear or rng.random() < 0.25):
                profits = candidates.simulate(rows, futures // 2 if clear else futures).mean(axis=1)
                inputs, gains = np.zeros((BATCHES, INPUTS), np.float32), np.full(BATCHES, np.nan, np.float32)
                gains[: len(rows) - 1] = (profits[1:] - profits[0]) / money
                describe_context(candidates.shop, candidates.scorer, state.epoch, state.free_at)
                for i, row in enumerate(rows[1:]):
                    batch = candidates.orders[row], candidates.sizes[row]
                    gain(candidates.shop, candidates.scorer, candidates.parts, *batch, state.epoch, state.free_at)
                    inputs[i] = candidates.scorer.inputs
                samples.append((inputs, gains))
            if best:
                layout = nest_exactly(shop, [state.queue[i] for i in candidates.members(rows[best])], PACKING_EFFORT)[1]
        ledger.apply(Decision(layout))
    return samples


def gradient(weights: Array, inputs: Array, gains: Array) -> Array:
    """Of the regret of a softmax choice, plus a Huber loss that keeps scores in units of money."""
    x, known = inputs.reshape(-1, INPUTS), ~np.isnan(gains)
    first = np.maximum(x @ weights[:INPUTS] + weights[INPUTS], 0)
    second = np.maximum(first @ weights[SECOND : OUTPUT - 1] + weights[OUTPUT - 1], 0)
    scores = (second @ weights[OUTPUT] + weights[OUTPUT + 1, 0]).reshape(gains.shape)
    error = np.where(known, scores - gains, 0)
    logits = np.pad(np.where(known, scores, -np.inf), ((0, 0), (0, 1))) / (2 * TEMPERATURE)
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    chance = (odds / odds.sum(axis=1, keepdims=True))[:, :-1]
    bounded = np.clip(error, -1, 1)
    slope = chance * (bounded - (chance * bounded).sum(axis=1, keepdims=True)) + 0.03 * np.clip(error, -0.5, 0.5)
    slope = slope.ravel().astype(np.float32) / len(gains)
    at_second = np.outer(slope, weights[OUTPUT]) * (second > 0)
    at_first = at_second @ weights[SECOND : OUTPUT - 1].T * (first > 0)
    last = np.eye(1, WIDTH) * slope.sum()
    return np.vstack([x.T @ at_first, at_first.sum(0), first.T @ at_second, at_second.sum(0), slope @ second, last])


def fit(weights: Array, inputs: Array, gains: Array, steps: int, rng: np.random.Generator) -> Array:
    """Adam, with a rate that falls to zero."""
    weights, mean, square = weights.copy(), np.zeros_like(weights), np.zeros_like(weights)
    for step in range(1, steps + 1):
        rows = rng.integers(len(gains), size=256)
        slope = gradient(weights, inputs[rows], gains[rows])
        mean += 0.1 * (slope - mean)
        square += 0.002 * (slope**2 - square)
        rate = 0.003 * min(step / 300, 1 - step / steps)
        weights -= rate * (mean / (np.sqrt(square / (1 - 0.998**step)) + 1e-8) + 0.01 * weights)
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--shops", type=int, default=1000, help="round n plays n times this many")
    parser.add_argument("--output", type=Path, default=WEIGHTS_FILE)
    args = parser.parse_args()
    rng = np.random.default_rng(0)
    weights = rng.normal(0, 0.15, (ROWS, WIDTH)).astype(np.float32)
    weights[OUTPUT:] *= 0.01
    seed, rounds, began = FIRST_SEED, [], time.perf_counter()
    with ProcessPoolExecutor() as pool:
        for number in range(1, args.rounds + 1):
            seeds = range(seed, seed := seed + number * args.shops)
            played = pool.map(collect, repeat(weights.ravel()), seeds, repeat(4 + 2 * number), chunksize=20)
            rounds.append([np.array(column) for column in zip(*(s for samples in played for s in samples))])
            rounds = rounds[-1 - number // 3 :]
            inputs, gains = (np.concatenate(column) for column in zip(*rounds))
            weights = fit(weights, inputs, gains, 4000 * number, rng)
            np.savetxt(args.output, weights, "%.5g", header="Written by scripts/fit_lookahead.py")
            print(f"round {number}: {len(gains):,} choices, {time.perf_counter() - began:.0f} s", flush=True)


if __name__ == "__main__":
    main()
