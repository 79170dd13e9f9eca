"""Named scenarios that each make one point. The tests check that they still do."""

from typing import Any, NamedTuple


class Lesson(NamedTuple):
    point: str
    settings: dict[str, Any]  # of the shop
    seed: int
    policy: str
    rivals: tuple[str, ...]  # the policies to compare it with; the first runs the race
    epoch: int  # where the point shows
    page: str = "Simulator"  # and on which page


OPENING = "A real trade-off"  # what a bare link shows
TEXTBOOK = "The right answer"
# The game that follows the tour. On these orders even the best policy is unlucky, and earns less than never waiting.
GAME = {"pattern": "textbook", "horizon": 36.0, "seed": 2}

LESSONS = {
    OPENING: Lesson(
        "The queue overflows the plate, so no batch beats all the others. "
        "The search weighs waiting against each batch on the Pareto front.",
        {"horizon": 72.0, "pattern": "large-dominant"},
        142,
        "mcts",
        ("pwa",),
        31,
    ),
    "Waiting pays": Lesson(
        "A set-up is dear and due dates leave room, so the search waits while the plate fills. "
        "It earns more than twice as much as never waiting.",
        {"horizon": 72.0, "pattern": "small-dominant"},
        21,
        "mcts",
        ("pwa",),
        0,
    ),
    "Waiting hurts": Lesson(
        "Here a set-up is cheap, due dates are tight and fines are high. "
        "Waiting six hours after each build turns a profit into a loss.",
        {"horizon": 72.0, "operator-cost": 100.0, "fine": 100.0, "looseness": 1.5, "rate-scale": 0.5},
        3,
        "pwb:6",
        ("pwa",),
        15,
    ),
    "A fixed threshold fails": Lesson(
        "Waiting for 40% of a plate is a fair rule at normal demand. At half the demand, parts turn late first.",
        {"horizon": 144.0, "rate-scale": 0.5},
        3,
        "pcr:0.4",
        ("deadline", "pwa"),
        15,
    ),
    "The end of the horizon": Lesson(
        "A batch earns when it starts, and fines stop at the horizon. "
        "So a good policy saves its largest batch for the final hour, which a real shop could not do.",
        {"horizon": 36.0},
        10,
        "lookahead",
        ("pwa",),
        35,
    ),
    "More choice, worse choices": Lesson(
        "Without Pareto pruning, the search averages over many poor batches and undervalues waiting. "
        "It builds more often and earns less than the pruned search.",
        {"horizon": 72.0, "pattern": "small-dominant"},
        5,
        "mcts-unpruned",
        ("mcts",),
        9,
    ),
    TEXTBOOK: Lesson(
        "This shop has only two kinds of part, so the true value of every decision can be worked out. "
        "The search makes mistakes, and even the best policy falls short of perfect foresight.",
        {"horizon": 36.0, "pattern": "textbook"},
        9,
        "mcts",
        ("bellman",),
        14,
        "Search",
    ),
    "Use the night": Lesson(
        "Someone is there from 08:00 to 17:00, but a build runs on alone. "
        "So the search runs short builds by day, and starts the long one before going home.",
        {
            "horizon": 72.0,
            "pattern": "job-shop",
            "shifts": "Mon-Fri 08:00-17:00",
            "ending": "finish",
            "body-speed": 6.0,
            "support-speed": 12.0,
        },
        20,
        "mcts-tuned",
        ("pwa",),
        63,
    ),
}
