"""The shop that a set of options describes, and whether they go together."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.base.words import count
from amcore.files.samples import SAMPLES, sample
from amcore.model.calendar import A_MONDAY, parse_moment, time_of_day
from amcore.model.rules import is_date
from amcore.model.settings import SETTINGS, make_shop
from amcore.model.shifts import closures
from amcore.model.shop import Shop, require_fit
from amcore.policies import make_policy
from amcore.study.design import parse_sweep
from amcore.teaching import presented
from amcore.ui.shell.options import DEFAULTS, NOTES, OPTIONS, policy_list
from amcore.ui.shell.visit import Own

SLOTS = (1.0, 0.5, 0.25, 0.1, limits.SLOT.low)  # hours; each divides an hour


def dated(settings: dict[str, Any], uploads: Own) -> dict[str, Any]:
    """Orders bring their calendar. Without any, the dated rules rest: the Plan page may still need them."""
    start = (uploads.start if uploads.parts is not None else "") or settings["start"]
    resting = {} if start else {"closed": ""} | ({"busy-until": ""} if is_date(settings["busy-until"]) else {})
    return settings | {"start": start, "slot": slot_in_force(settings)} | resting


def slot_in_force(settings: Mapping[str, Any]) -> float:
    """It may not outlast a set-up. Unless the visitor has set it, it gives way."""
    slot: float = settings["slot"]
    return next(each for each in SLOTS if each <= settings["setup"]) if slot == DEFAULTS["slot"] else slot


def shop_of(options: Mapping[str, Any], uploads: Own) -> Shop:
    settings = dated({name: options[name] for name in SETTINGS}, uploads)
    if options["sample"] and uploads.parts is None:
        settings |= SAMPLES[options["sample"]][0]
    if uploads.demand is None:
        return _made(tuple(settings.items()))
    del settings["pattern"], settings["rates"]
    if settings["profile"] == DEFAULTS["profile"]:
        del settings["profile"]
    base = make_shop(settings | {"rate-scale": 0})
    return make_shop(settings, replace(base, demand=uploads.demand))


@lru_cache(maxsize=64)
def _made(settings: tuple[tuple[str, Any], ...]) -> Shop:
    """Each page asks for its shop several times, and a whole class asks for the same."""
    return make_shop(dict(settings))


def problem_with(options: Mapping[str, Any], uploads: Own) -> str | None:
    try:
        machine = shop_of(options, uploads).machine
        if uploads.parts is not None:
            require_fit(machine, uploads.parts)
        elif options["sample"]:
            require_fit(machine, sample(options["sample"]).parts)
        closures(options["closed"])
        for name in ("now", "busy-until") if is_date(options["busy-until"]) else ("now",):
            if options[name] and not time_of_day(options[name], A_MONDAY):
                parse_moment(options[name], OPTIONS[name].label)
        make_policy(f"rule:{options['rule']}")
        policy_list(options["compare"])
        policy_list(options["study-policies"])
        parse_sweep(f"{options['sweep']}={options['sweep-values']}")
        _check_words(options)
    except InputError as error:
        return str(error)
    return None


def _check_words(options: Mapping[str, Any]) -> None:
    for name, most in NOTES.items():
        if len(options[name]) > most:
            raise InputError(f"A {name} has at most {most:,} letters, not {len(options[name]):,}")
    if (options["lesson-step"] or 0) > (steps := len(presented.lesson().steps)):
        raise InputError(f"The lesson on this server has only {count(steps, 'step')}")
