"""The search tree as flat arrays, and the scratch space of one iteration."""

from typing import NamedTuple

from amcore.base.jit import Array, Record, fields
from amcore.nesting.batches import Listing
from amcore.nesting.skyline import Packer

ROOT = 0

# A node before a decision, drawn as a square. It stores only its new arrivals; a walk from the root rebuilds its queue.
#   epoch                    that of its decision
#   done, free_at            the hours at which the latest build is done, and the next could start
#   loaded                   the material in the machine
#   visits, total            the iterations that passed through it, and the sum of their profits from here on
#   parent                   the CHOICE that led here
#   sibling                  that choice's next outcome, or NONE
#   weight                   how often that choice drew these arrivals
#   first_arrival, arrivals  its new parts: the first row in `parts`, and their number
#   first_choice, choices    its decisions: the first row in `choices`, and their number; 0 until it is expanded
STATE = fields(
    "free_at done total", "loaded parent sibling epoch visits weight first_arrival arrivals first_choice choices"
)

# A node after a decision, drawn as a circle.
#   parent          the STATE in which it is made
#   first, count    its batch: the first row in `members`, and the number of parts, which is 0 for waiting
#   hours           of that batch's set-up and printing
#   immediate       the profit of this epoch
#   visits          the iterations that passed through it
#   total, squares  the sums of their profits after this epoch, and of those profits' squares
#   samples         how often the next arrivals were drawn
#   first_outcome   the first STATE that follows it, or NONE
CHOICE = fields("immediate hours total squares", "parent first count visits samples first_outcome")

# The search as a whole.
#   iterations                       done so far
#   states, choices, members, parts  the rows in use of each of the tree's arrays
#   bounded                          the nodes that were expanded from a shortlist of batches
#   leaf                             the STATE at which the latest iteration left the tree
#   rollout_value, rollout_builds    that iteration's profit from there on, and its number of builds
HEAD = fields("rollout_value", "iterations states choices members parts bounded leaf rollout_builds")

# What one iteration found.
#   choice  the root's CHOICE that it began with
#   profit  of its whole future, from the root on
RESULT = fields("profit", "choice")


class Tree(NamedTuple):
    head: Record  # HEAD
    states: Array  # [budget + 1] STATE
    choices: Array  # [grown on demand] CHOICE; choice c holds members[c.first : c.first + c.count]
    members: Array  # [grown on demand] rows of `parts`
    parts: Array  # [grown on demand] PART: the real ones, the tree's outcomes, then a rollout's


class Tuning(NamedTuple):
    exploration: float  # θ, the weight of UCT's bonus
    outcomes: int  # draws of the next arrivals after a decision, before earlier ones are reused
    pruned: bool  # whether only the Pareto front's batches become decisions
    sound: bool  # whether the deadline heuristic plays the rollouts
    shared: bool  # whether the root's decisions meet the same futures
    salt: int  # of the shared futures


class Scratch(NamedTuple):
    root_queue: Array  # [waiting parts] rows of `parts`, in HeuSelect's order
    root_building: Array  # [parts on the machine]
    queue: Array  # [longest queue]
    trial: Array  # [longest queue] the queue with imagined arrivals
    listing: Listing
    packer: Packer
    log: Array  # [epochs] LOGGED_BUILD to record rollouts, or empty
    results: Array  # [budget] RESULT
