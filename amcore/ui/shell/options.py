"""Everything that a visitor can set. Each name is also a URL parameter."""

from collections.abc import Iterable, Mapping
from typing import Any

from amcore.base import limits
from amcore.base.limits import Range
from amcore.files.samples import SAMPLES
from amcore.grading.suites import SUITES
from amcore.model import textbook
from amcore.model.demand import ALL_PATTERNS
from amcore.model.rules import MANUAL_WORK
from amcore.model.settings import SETTINGS, Setting, as_text, number
from amcore.offline import METHODS
from amcore.planning.settings import PLAN_SETTINGS
from amcore.policies import BUILT_IN, OWN, POLICIES, VARIANTS, built_in, kind_of, usual_name
from amcore.policies.plain.policy import SHIPPED
from amcore.policies.visitor_rule import VisitorRule
from amcore.study.design import PRESETS, SWEEPS
from amcore.teaching.backwards import FIRST_HOUR, LAST_HOUR
from amcore.teaching.lessons import LONGEST_NOTE, LONGEST_TITLE, MOST_STEPS
from amcore.teaching.scenarios import NAMED
from amcore.teaching.stall import CHANGES
from amcore.teaching.tour import FUTURES, MOST_THETA

LESSON_PAGES, TOOL_PAGES = ("Learn", "Play", "Simulator", "Search", "Compare"), ("Study", "Orders", "Plan")
PATHS = {name: "" if name == "Simulator" else name for name in (*LESSON_PAGES, *TOOL_PAGES)}
MOST_LISTED = 14
NOTES = {"title": LONGEST_TITLE, "note": LONGEST_NOTE}  # a link's own words, with the most letters of each
TOUR = "tour"
TOPICS = (TOUR, "batching", "waiting", "process", "nesting", "pruning", "bellman", "code", "stall", "glossary")
WORDS = {
    "uniform": "Even mix of sizes",
    "small-dominant": "Mostly small parts",
    "large-dominant": "Mostly large parts",
    "bursty": "Even mix, in bursts",
    "job-shop": "Job shop",
    "job-shop-backlog": "Job shop with a backlog",
    "textbook": "Textbook shop: two kinds",
    "horizon": "Stop at the horizon",
    "finish": "Finish every part",
    "staffed": "Needs someone there",
    "unattended": "Goes on unattended",
    "steady": "Steady",
    "daily-rush": "Daily rush",
    "quiet-weekends": "Quiet weekends",
}
_HELP = {
    "budget": "How many futures the search simulates for each decision. The paper calls it B.",
    "exploration": "The higher, the more evenly the search spreads its visits.",
    "outcomes": "How many times the next hour's arrivals are drawn after a decision. The paper calls it e_thr.",
}

PARAMETERS = {
    name: number(allowed, getattr(kind.make(), name), _HELP.get(name, ""))
    for kind in reversed(POLICIES.values())  # the first policy's defaults stand
    for name, allowed in kind.parameters
    if kind is not POLICIES["rule"]  # which is one option
}

OPTIONS: dict[str, Setting] = {
    **SETTINGS,
    # Its default differs between pages, so the address has to tell a wish from none.
    "manual-work": SETTINGS["manual-work"]._replace(default="", allowed=("", *MANUAL_WORK)),
    "seed": number(limits.SEED, 1, "The same seed gives the same orders and the same search."),
    "sample": Setting("Orders", "", ("", *SAMPLES), "Draw orders from a seed, or take one of our 27 samples."),
    "policy": Setting("Policy", next(iter(OWN), "mcts"), (*OWN, *POLICIES, *METHODS, *VARIANTS)),
    "policy-seed": Setting("The policies' seed", None, limits.SEED, "For their random numbers, in place of the seed."),
    "study-file": Setting("A file of the study", ""),
    **PARAMETERS,
    "rule": Setting("Your rule", VisitorRule().code),
    "time-limit": number(Range("Solver's time limit (s)", 1, 300), 60.0),
    "epoch": Setting("Epoch", None, Range("Epoch", 0, limits.MAX_RUN_EPOCHS, whole=True)),
    "future": Setting("Show the future", "no", ("no", "yes")),
    "presenter": Setting("Presenter", "no", ("no", "yes")),
    # Search
    "step": Setting("Step", None, Range("Search step", 0, 5 * limits.BUDGET.high, whole=True)),
    **{f"try-{name}": PARAMETERS[name]._replace(default=None) for name in _HELP},
    **{f"try-{name}": Setting(CHANGES[name][0], None, ("no", "yes")) for name in ("sound", "shared")},
    "try-select": Setting(
        "Selection rule", None, ("", "uct", *(word for word in SHIPPED if SHIPPED[word][0] == "select"))
    ),
    "try-widening": Setting(
        "Progressive widening", None, ("no", "yes"), "More draws of the next hour, the more visits."
    ),
    "try-max": Setting("Max backup", None, ("no", "yes"), "A state is worth its best decision, and not their mean."),
    "try-seed": Setting("Search seed", None, limits.SEED),
    "vote": Setting("Is it luck?", "no", ("no", "yes")),
    # Compare
    "compare": Setting(
        "Policies",
        ",".join([*OWN, "mcts,lookahead,pwa,pwb,pcr,cbc"]),
        help="Pick, or type one with a parameter, such as pwb:9.",
    ),
    "repeats": number(Range(limits.REPEATS.label, 1, 20, whole=True), 3),
    "race": Setting("Race", ""),
    "decision": Setting("Decision", ""),
    "panel": Setting("View", "overview", ("overview", "race", "tuning", "maps")),
    "map-policies": Setting("Mapped policies", ""),
    "map-hour": Setting("Hour", None, Range("The map's hour", 0, limits.HORIZON.high)),
    "map-kind": Setting("Kind of part", textbook.SMALL.id, tuple(part.id for part in textbook.KINDS)),
    "map-cell": Setting("Cell", ""),
    # Play
    "moves": Setting("Moves", ""),
    "branch": Setting("The run to take over", ""),
    "branch-at": Setting(
        "The epoch to take over at", None, Range("The branch's epoch", 0, limits.MAX_RUN_EPOCHS, whole=True)
    ),
    "play-on": Setting("Who plays on after your moves", ""),
    "room": Setting("Room", ""),
    "projector": Setting("Projector", "no", ("no", "yes")),
    # Study
    "study": Setting("Study", "quick", tuple(PRESETS)),
    "view": Setting("View", "study", ("study", "leaderboard")),
    "suite": Setting("Suite", next(iter(SUITES)), tuple(SUITES)),
    "instances": Setting("Scenarios", "samples", ("samples", "fresh", "upload")),
    "count": number(Range(limits.INSTANCES.label, 1, 450, whole=True), 27),
    "study-policies": Setting("Policies", "", help="The first is the one that the others are compared with."),
    "study-repeats": Setting(limits.REPEATS.label, None, Range(limits.REPEATS.label, 1, 20, whole=True)),
    "study-run": Setting("Started or stopped", ""),
    "losses": Setting("Where does it lose its money?", ""),
    "sweep": Setting("Setting to sweep", "fine", tuple(SWEEPS)),
    "sweep-values": Setting("Values", "", help="Numbers, separated by spaces."),
    # Plan
    "now": Setting("Now", "", help="Like 2026-12-18 08:00. Left empty, it follows the clock."),
    **PLAN_SETTINGS,
    "expect": Setting(
        "Future orders",
        "",
        ("", *ALL_PATTERNS),
        "The next build waits only for orders that you expect. A history from the Orders page takes the place of this.",
    ),
    # Learn
    "topic": Setting("Topic", "batching", TOPICS),  # as released; a bare /Learn and the page link open the tour
    "screen": Setting("Screen of the tour", 1, Range("The tour's screen", 1, 5, whole=True)),
    "tour-guess": Setting("Your guess", "", ("", "build", "wait")),
    "tour-futures": Setting("Futures", str(FUTURES[0]), tuple(map(str, FUTURES))),
    "tour-theta": Setting("θ", None, Range("The tour's θ", 0, MOST_THETA, whole=True)),
    "tour-pruned": Setting("Batches", "no", ("no", "yes")),
    "tour-foresight": Setting("What you know", "no", ("no", "yes")),
    "back-to": Setting(
        "Work back to hour", LAST_HOUR, Range("The hour to work back to", FIRST_HOUR, LAST_HOUR, whole=True)
    ),
    "learn-operator": number(Range("Operator cost per batch (CNY)", 0, 800, whole=True), 300),
    "learn-wait": number(Range("Hours to wait before the first build", 0, 14, whole=True), 0),
    "learn-answer": Setting("Show the answer", "no", ("no", "yes")),
    "learn-hour": number(Range("Hour of the four-part example", 0, 14, whole=True), 1),
    "learn-step": number(Range("Step", 0, 999, whole=True), 2),
    "learn-phase": Setting("Step of the search", None, Range("The search's step", 0, 999, whole=True)),
    "learn-queue": number(Range("Parts waiting", 1, 10, whole=True), 10),
    **{f"learn-{name}": Setting(label, "no", ("no", "yes")) for name, (label, _) in CHANGES.items()},
    # The words above a view
    "lesson": Setting("Named scenario", "", ("", *NAMED)),
    "lesson-step": Setting("Step of the lesson", None, Range("The lesson's step", 1, MOST_STEPS, whole=True)),
    "title": Setting("Title", ""),
    "note": Setting("Note", ""),
}
DEFAULTS = {name: option.default for name, option in OPTIONS.items()}
SCENARIO = {*SETTINGS, "seed", "sample"}  # the options that decide the shop and its orders


def as_parameters(values: Mapping[str, Any]) -> dict[str, str | None]:
    """As the address holds them. It leaves out those that are None here, which have their defaults."""
    return {name: None if value in (DEFAULTS[name], None) else as_text(value) for name, value in values.items()}


def ended_by(names: Iterable[str]) -> dict[str, Any]:
    """The options that lose their meaning when these change, each with its default. "orders" are the uploads."""
    changed, ended = set(names), list[str]()
    if changed & {*SCENARIO, "orders"}:
        ended += ["epoch", "step", "lesson", "moves", "decision", "branch", "branch-at", "policy-seed", "study-file"]
    if "epoch" in changed:
        ended += ["step"]
    if changed & {"policy", "compare", "rule", *PARAMETERS} or any(name.startswith("try-") for name in changed):
        ended += ["lesson"]  # its headline speaks of its own policies, as they are set there
    return {name: DEFAULTS[name] for name in ended}


def policy_list(text: str) -> list[str]:
    """Checked policies from a comma-separated option."""
    specs = list(dict.fromkeys(filter(None, text.split(","))))
    if len(specs) > MOST_LISTED:
        raise limits.InputError(f"Choose at most {MOST_LISTED} policies")
    for spec in set(specs) - set(METHODS):
        built_in(spec)
    return specs


def parameters_of(spec: str) -> list[str]:
    """Those that the pages set. The tuned search keeps its own outcomes, whatever the paper's search is given."""
    kind = kind_of(spec)
    return [name for name, _ in kind.parameters if name in PARAMETERS and getattr(kind.make(), name) == DEFAULTS[name]]


def full_spec(name: str, values: Mapping[str, Any]) -> str:
    """A bare policy name with the visitor's parameters, where they say something."""
    if name not in BUILT_IN:
        return name
    if name == "rule":
        return f"rule:{values['rule']}"
    names = parameters_of(name)
    if BUILT_IN[name].random and all(values[parameter] == DEFAULTS[parameter] for parameter in names):
        return name
    return ":".join([name, *(as_text(values[parameter]) for parameter in names)])


def options_for(spec: str) -> dict[str, Any]:
    """The options that select this policy."""
    if spec in METHODS or spec in OWN:
        return {"policy": spec}
    policy = built_in(spec)
    if isinstance(policy, VisitorRule):
        return {"policy": "rule", "rule": policy.code}
    return {"policy": usual_name(spec), **{name: getattr(policy, name) for name in parameters_of(spec)}}
