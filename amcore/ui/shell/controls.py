"""The controls for options, and the links. They edit the address in the browser: see browser/controls.js.

A function here returns a control's spec, and `show` puts specs on the page. Streamlit's own widgets would keep a
second copy of each value, and lose a click when it replaces them. They serve for what is not in the address.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from amcore.base.limits import Range
from amcore.model.settings import as_text
from amcore.offline import METHODS
from amcore.policies import LISTED_VARIANTS, OWN, POLICIES
from amcore.study.names import plain_name
from amcore.ui.browser import elements
from amcore.ui.shell import session
from amcore.ui.shell.options import DEFAULTS, OPTIONS, WORDS, as_parameters, ended_by, full_spec, policy_list

# Besides what `bound` gives, a spec may have `disabled`, `placeholder`, `hideLabel`, and a `width` in CSS.
Spec = dict[str, Any]

EXAMPLES = {"shifts": "Mon-Fri 08:00-17:00", "closed": "2026-12-24..2026-12-27", "timezone": "Europe/Berlin"}
STEPS = {"share": 0.1, "rate-scale": 0.25, "slot": 0.25, "powder-cost": 0.0005}
LISTED = (*OWN, *POLICIES, *METHODS, *LISTED_VARIANTS)  # the policies that a list offers
HALF = "calc(50% - 0.25rem)"  # a width at which two controls share a line


def show(key: str, *controls: Spec, width: elements.Width = "stretch", fallback: str = "") -> None:
    """Each takes a line, unless it has a `width` or is a button or a link. `fallback` is said if they never start."""
    elements.place("am-controls", key, {"controls": controls, "fallback": fallback}, width)


def from_frames(key: str) -> None:
    """A place for the controls that the view with this name holds, in the frame on show."""
    elements.place("am-controls", key, {})


def bound(kind: str, name: str, shown: Any = None, also: Mapping[str, Any] | None = None, **more: Any) -> Spec:
    """A control of this kind for an option. `shown` stands in for its value, and `also` changes along with it."""
    option, default, value = OPTIONS[name], DEFAULTS[name], session.get(name)
    return {
        "kind": kind,
        "name": name,
        "label": option.label,
        "help": option.help,
        "value": as_text(value if shown is None else shown),
        "drawn": as_parameters({name: value})[name],
        "default": None if default is None else as_text(default),
        "also": as_parameters(ended_by([name]) | dict(also or {})),
        **more,
    }


def control(name: str, shown: Any = None, words: Callable[[str], str] | None = None, **more: Any) -> Spec:
    """The usual control for an option."""
    allowed = OPTIONS[name].allowed
    if isinstance(allowed, Range):
        return bound("field", name, shown, low=allowed.low, high=allowed.high, step=STEPS.get(name, 1), **more)
    if allowed:
        return select(
            name, {choice: words(choice) if words else WORDS.get(choice, choice) for choice in allowed}, shown, **more
        )
    return {"placeholder": f"e.g. {EXAMPLES[name]}" if name in EXAMPLES else ""} | bound("field", name, shown, **more)


def profile() -> Spec:
    """Where the visitor's own demand has a profile, the default leaves that in force."""
    own = (demand := session.own().demand) and len(demand.profile) > 1
    return control("profile", words=lambda name: "As fitted" if own and name == DEFAULTS["profile"] else WORDS[name])


def select(name: str, choices: Mapping[Any, str], shown: Any = None, kind: str = "select", **more: Any) -> Spec:
    """`choices` give each value its words. With `other`, the words for one more choice, a value can be typed."""
    return bound(kind, name, shown, choices=[(as_text(value), words) for value, words in choices.items()], **more)


def pills(name: str, choices: Mapping[Any, str]) -> Spec:
    return select(name, choices, kind="pills")


def switch(name: str, shown: Any = None, **more: Any) -> Spec:
    """For an option that is "yes" or "no", unless `on` and `off` give other values."""
    return {"on": "yes", "off": "no"} | bound("switch", name, shown, **more)


def slider(name: str, step: int = 1, **more: Any) -> Spec:
    allowed = OPTIONS[name].allowed
    assert isinstance(allowed, Range)
    return bound("slider", name, low=allowed.low, high=allowed.high, step=step) | more


def note(name: str, text: str, bold: bool = False) -> Spec:
    """Plain text among controls. `name` tells it from the other notes there."""
    return {"kind": "note", "name": name, "text": text, "bold": bold}


def fold(label: str, *inside: Spec, unfolded: bool = False, remark: str = "") -> Spec:
    """Far cheaper for the server than one of Streamlit's expanders with controls in it."""
    return {"kind": "fold", "label": label, "controls": inside, "open": unfolded, "remark": remark}


def policy_name(spec: str, values: Mapping[str, Any] | None = None) -> str:
    """As the charts name it, with the visitor's parameters unless other `values` are given."""
    return plain_name(full_spec(spec, values or session.values()), proven=True)


def policy_picker(
    name: str, shown: Sequence[str] | None = None, values: Mapping[str, Any] | None = None, **more: Any
) -> Spec:
    chosen = policy_list(session.get(name)) if shown is None else shown
    offered = {spec: policy_name(spec, values) for spec in (*LISTED, *chosen)}
    words = {"add": "Add a policy", "other": "Type one with a parameter", "placeholder": "such as pwb:9"}
    return select(name, offered, ",".join(chosen), "chips", **words, **more)


def show_pair(
    name: str,
    choices: Mapping[str, str],
    pair: Sequence[str],
    labels: tuple[str, str],
    width: int,
    key: str = "",
    **more: Any,
) -> None:
    """Two lists for an option that holds two different choices. Picking the other list's choice swaps them."""
    for side, label in enumerate(labels):
        field = {"separator": ",", "index": side, "swap": True}
        one = select(name, choices, ",".join(pair), label=label, field=field, **more)
        show(f"{key or name}-{side}", one, width=width)


def target(page: str | None, changes: Mapping[str, Any] | None = None, keep: Iterable[str] | None = None) -> Spec:
    """Where a link or a button leads: to the page with this path, or with None to this one, with these options changed.

    With `keep`, all others but those go back to their defaults.
    """
    where: Spec = {"changes": as_parameters(changes or {})}
    return where | ({} if page is None else {"page": page}) | ({} if keep is None else {"keep": list(keep)})


def link(label: str, to: Spec, **more: Any) -> Spec:
    return {"kind": "link", "label": label, "to": to, **more}


def button(label: str, to: Spec, **more: Any) -> Spec:
    return {"kind": "button", "label": label, "to": to, **more}


def menu(label: str, items: Sequence[Spec], **more: Any) -> Spec:
    """Each item has a `label` and a `to`. A `heading` stands above them."""
    return {"kind": "menu", "label": label, "items": items, **more}
