"""One visitor's options and uploads, as the server last read them from the address, and the scenario that they make."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from amcore.files.estimates import estimate
from amcore.files.rule_notes import rule_notes
from amcore.files.samples import SAMPLES, sample
from amcore.model.arrivals import generate
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.settings import RULES, SETTINGS, as_text
from amcore.model.shop import Shop
from amcore.study.names import plain_name
from amcore.ui.shell.options import DEFAULTS, WORDS, as_parameters, ended_by, full_spec
from amcore.ui.shell.validation import dated, problem_with, shop_of, slot_in_force
from amcore.ui.shell.visit import Own, remembered, visit


def values() -> dict[str, Any]:
    return dict(visit().options)


def get(name: str) -> Any:
    state = visit()
    state.read.add(name)
    return state.options[name]


def is_on(name: str) -> bool:
    """For an option that is "yes" or "no"."""
    return bool(get(name) == "yes")


def shown(name: str) -> Any:
    """The value in force: a sample brings its own horizon and pattern, a file its dates, and a set-up its slot."""
    options, uploads = visit().options, own()
    fixed = SAMPLES[options["sample"]][0] if options["sample"] and uploads.parts is None else {}
    from_file = {"start": uploads.start} if uploads.parts is not None and uploads.start else {}
    return (fixed | from_file | {"slot": slot_in_force(options)}).get(name, options[name])


def policy_seed() -> int:
    """A study draws its orders from many seeds, but gives its policies the same ones each time."""
    return int(get("seed" if get("policy-seed") is None else "policy-seed"))


def described() -> str:
    """The scenario in a few words, for what is saved of a page."""
    page, uploads = visit().page, own()
    if page in ("Learn", "Study", "Plan") or get("room"):  # which have orders of their own
        return ""
    if get("study-file") or uploads.parts is not None:
        orders = get("study-file") or uploads.name
    elif get("sample"):
        orders = f"Our sample {get('sample')}"
    else:
        pattern = "Own demand" if uploads.demand or get("rates") else WORDS[get("pattern")]
        orders = f"{pattern}, {as_text(get('horizon'))} h, seed {get('seed')}"
    changed = [name for name in SETTINGS if name not in ("horizon", "pattern") and get(name) != DEFAULTS[name]]
    words = [orders, *(f"{name.replace('-', ' ')} {as_text(get(name))}" for name in changed if name != "currency")]
    policy = f"{plain_name(full_spec(get('policy'), values()), proven=True)}. " if not page else ""
    return f"{policy}{', '.join(words)}. Money is in {get('currency')}."


def own() -> Own:
    return visit().own


def notify(message: str) -> None:
    """It stays on show until the address next changes."""
    if message not in visit().notices:
        visit().notices.append(message)


def query() -> dict[str, str]:
    """The address's parameters for the present options. Without any, it would open the opening scenario."""
    found = {name: text for name, text in as_parameters(visit().options).items() if text is not None}
    return found | ({"orders": "own"} if own() != Own() else {}) or {"seed": str(DEFAULTS["seed"])}


def settle(changes: Mapping[str, Any]) -> None:
    """Fill in what the address left open, such as the epoch to show. It holds only for the request being drawn."""
    visit().options |= changes


def on_click(changes: Mapping[str, Any], uploads: Own) -> Callable[[], None]:
    """For a button that makes this update."""

    def apply() -> None:
        update(changes, uploads)

    return apply


def update(changes: Mapping[str, Any], uploads: Own | None = None) -> bool:
    """Apply all of the changes, or none and say why. This is for uploads; a control changes the address itself."""
    state, before = visit(), query()
    uploads = state.own if uploads is None else uploads
    changed = [name for name, value in changes.items() if value != state.options[name]]
    options = state.options | ended_by([*changed, *(["orders"] if uploads != state.own else [])]) | dict(changes)
    problem = problem_with(options, uploads)
    state.notices = [f"{problem}. Nothing was changed."] if problem else []
    if not problem:
        state.use(options, uploads)
        state.updates.append((before, query()))
    return not problem


def study_settings() -> dict[str, Any]:
    """Those that were changed, for orders without dates."""
    settings = dated({name: get(name) for name in SETTINGS}, Own())
    return {name: value for name, value in settings.items() if value != DEFAULTS[name]}


def shop(uploads: Own | None = None) -> Shop:
    return shop_of(values(), own() if uploads is None else uploads)


@dataclass
class _OwnScenario:
    """Filling the gaps of many orders is too slow to repeat at each click."""

    source: tuple[Shop, tuple[Part, ...]] | None = None
    scenario: Scenario | None = None


def scenario() -> Scenario:
    uploads = own()
    if from_study := visit().study_files.get(get("study-file")):
        return from_study
    if uploads.parts is not None:
        latest, source = remembered(_OwnScenario), (shop(), uploads.parts)
        if latest.scenario is None or latest.source != source:
            latest.source, latest.scenario = source, Scenario(shop(), estimate(uploads.parts, shop()))
        return latest.scenario
    return Scenario(shop(), sample(get("sample")).parts) if get("sample") else _generated(shop(), get("seed"))


_generated = lru_cache(maxsize=8)(generate)


def study_file_notices() -> list[str]:
    if (name := get("study-file")) in visit().study_files:
        return [f"This is the study's file {name}, with its own settings. Change one in the sidebar to leave it."]
    return ["A study's files do not travel in a link, so these are other orders. Upload them on Study."] if name else []


def rule_notices() -> list[str]:
    """On the rules that are set, but have no effect on the orders in use."""
    if all(get(name) == DEFAULTS[name] for name in RULES):
        return []
    in_force, parts = dated(values(), own()), own().parts or shop().demand.history
    notices = [note.text for note in rule_notes(shop(), parts)]
    if resting := [SETTINGS[name].label for name in ("closed", "busy-until") if in_force[name] != get(name)]:
        notices.append(
            f"Not used here, as these orders have no dates: {' and '.join(resting)}. Set the date of hour 0."
        )
    return notices
