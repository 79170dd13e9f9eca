"""The search tree as flat arrays, and the scratch space of one iteration."""

from typing import NamedTuple

from amcore.base.jit import Array, Record, fields
from amcore.nesting.batches import Listing
from amcore.nesting.skyline import Packer

ROOT = 0

# A pre-decision node (a square). It stores only its new arrivals; a walk from the root rebuilds its queue.
# `weight` counts how often its parent sampled it, and `sibling` links that parent's outcomes.
# The latest build is `done` no later than `free_at`, when the next could start.
STATE = fields(
    "free_at done total", "loaded parent sibling epoch visits weight first_arrival arrivals first_choice choices"
)

# A post-decision node (a circle). `total` and `squares` sum the profit after the `immediate` one.
CHOICE = fields("immediate hours total squares", "parent first count visits samples first_outcome")

# How much of each array is in use, and what the latest iteration did.
HEAD = fields("rollout_value", "iterations states choices members parts bounded leaf rollout_builds")


class Tree(NamedTuple):
    head: Record  # HEAD
    states: Array  # [budget + 1] STATE
    choices: Array  # [grown on demand] CHOICE; choice c holds members[c.first : c.first + c.count]
    members: Array  # [grown on demand] rows of `parts`
    parts: Array  # [grown on demand] PART: the real ones, the tree's outcomes, then a rollout's


class Tuning(NamedTuple):
    exploration: float
    outcomes: int
    pruned: bool
    sound: bool
    shared: bool
    salt: int  # of the shared futures


class Scratch(NamedTuple):
    root_queue: Array  # [waiting parts] rows of `parts`, in HeuSelect's order
    root_building: Array  # [parts on the machine]
    queue: Array  # [longest queue]
    trial: Array  # [longest queue] the queue with imagined arrivals
    listing: Listing
    packer: Packer
    log: Array  # [epochs] LOGGED_BUILD to record rollouts, or empty
