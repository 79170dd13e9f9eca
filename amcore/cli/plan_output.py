"""What `amcore plan` prints and writes."""

import json
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from amcore.base.words import duration, printable
from amcore.planning.advice import Advice
from amcore.planning.downloads.tables import as_json, quote_json
from amcore.planning.quote import Quote


def show(
    args: Namespace,
    advice: Advice,
    quoted: tuple[Advice, Quote] | None,
    news: Mapping[str, Sequence[str]] | None = None,
    more: Mapping[str, Any] | None = None,
) -> None:
    """A quote comes with the plan that it was made for. A shop file has `news` by heading, and `more` for the JSON."""
    if args.json:
        print(json.dumps(as_json(advice) | (quote_json(quoted[1]) if quoted else {}) | dict(more or {})))
    else:
        print(*map(printable, _lines(advice, news or {}) + (_quote_lines(args, *quoted) if quoted else [])), sep="\n")


def write(args: Namespace, contents: Callable[[str], bytes]) -> None:
    for path in sorted(args.output, key=lambda path: path.suffix.lower() == ".ics"):  # which alone may be refused
        path.write_bytes(contents(path.name))


def _sections(sections: Mapping[str, Sequence[str]]) -> list[str]:
    return [
        text for title, some in sections.items() if some for text in ("", f"{title}:", *(f"  {line}" for line in some))
    ]


def _lines(advice: Advice, news: Mapping[str, Sequence[str]]) -> list[str]:
    text = [line for line in (*advice.next_actions, advice.summary, advice.staffing, advice.outlook) if line]
    text += [f"Pinned or held back: {advice.pins.lower()}"] if advice.pins else []
    text += _sections(news)
    for number, build in zip(advice.ids, advice.builds):
        times = f"start {advice.clock(build.start)}, end {advice.clock(build.end)}, unload {advice.clock(build.done)}"
        material = (build.material + " after a changeover" * bool(build.changeover)).strip()
        where = f" on {advice.machine(build)}" * bool(advice.machine(build))
        text += ["", f"Build {number}{where}: {times}" + (f"; {material}" if material else "")]
        text += [f"  {advice.contents(build.parts)}", f"  Manual work: {advice.manual_work(build)}"]
    text += ["", "No order is late."] if advice.builds and not advice.late else []
    sections = {
        "Late": [f"{each.label}, by {duration(each.hours)} (build {each.build}). {each.why}" for each in advice.late],
        "Dates that a small overrun would break (--reserve 5 allows for it)": advice.at_risk,
        "Split lines": advice.splits,
        "Left out": [f"{name}. {why}" for name, why in advice.left_out],
    }
    return text + _sections(sections)


def _quote_lines(args: Namespace, advice: Advice, offers: Quote) -> list[str]:
    said, text = advice.offers(offers), ["", f"{args.quote}{' is in this plan' if args.accept else ''}:"]
    for name in [args.accept if args.accept in said else "cheapest"] if args.accept else said:
        text += [f"  {said[name]}" + ("" if args.accept else f" (--accept {name})")]
        delays = advice.delays(getattr(offers, name))
        text += ["    {Order}: {Later by} later, and {Then}".format_map(row) for row in delays]
    return text
