"""What an address asks for, whether a browser sends it or a lesson file holds it."""

from typing import Any

from amcore.base.limits import InputError
from amcore.base.words import short
from amcore.files.typed import as_iso
from amcore.policies import OWN
from amcore.teaching.lessons import Address
from amcore.teaching.scenarios import NAMED, OPENING
from amcore.ui.shell.options import DEFAULTS, NOTES, OPTIONS, PATHS, TOUR, options_for
from amcore.ui.shell.validation import problem_with, shop_of
from amcore.ui.shell.visit import Own, Query

_NOT_BARE = {*OPTIONS, "orders", "open"} - {*NOTES}  # released links may have `open`, which has no other effect
_WITHOUT_EFFECT = ("open", "request", "embed", "embed_options")


def parse(query: Query) -> tuple[dict[str, Any], dict[str, str]]:
    """The options that can be read, and what is wrong with each of the others."""
    wanted, faults = {}, {}
    for name in (name for name in query if name in OPTIONS):
        try:
            wanted[name] = OPTIONS[name].parse(as_iso(name, query[name]))
        except InputError as error:
            faults[name] = str(error)
    return wanted, faults


def implied(page: str, query: Query) -> dict[str, Any]:
    """The options that a link without any stands for: the opening scenario, or the tour."""
    if query.keys() & _NOT_BARE:
        return {}
    usual = {name: DEFAULTS[name] for name in ("lesson", "compare", "policy", *(["epoch"] if OWN else []))}
    return {"": named_options(OPENING) | usual, "Learn": {"topic": TOUR}}.get(page, {})


def options_of(address: Address) -> dict[str, Any]:
    """Those that a `checked` address sets."""
    return implied(address.page, address.query) | parse(address.query)[0]


def named_options(name: str) -> dict[str, Any]:
    return options_of(NAMED[name].address) | options_for(NAMED[name].policy) | {"lesson": name}


def checked(address: Address) -> Address:
    """Raises where a page would ignore something with a notice. Nobody is there to read that in a file."""
    page = PATHS.get(address.page.capitalize(), address.page)
    query = {name: text for name, text in address.query.items() if name not in (*_WITHOUT_EFFECT, "lesson-step")}
    if page not in PATHS.values():
        raise InputError(f"There is no page {short(page, 40)!r}. The pages are {', '.join(PATHS)}")
    if query.get("orders") == "own" or query.get("study-file"):
        raise InputError("Uploaded orders do not travel in an address. Save such a view with the button on its page")
    if unknown := [name for name in query if name not in OPTIONS]:
        raise InputError(f"The address has an unknown parameter, {short(unknown[0], 40)!r}")
    wanted, faults = parse(query)
    if problem := next(iter(faults.values()), None) or problem_with(DEFAULTS | wanted, Own()):
        raise InputError(problem)
    if (shop := shop_of(DEFAULTS | wanted, Own())).epochs < wanted.get("epoch", 0) and not shop.rules.finishes:
        raise InputError(f"Epoch {wanted['epoch']} lies past the horizon, which is epoch {shop.epochs}")
    return Address(address.app, page, query)
