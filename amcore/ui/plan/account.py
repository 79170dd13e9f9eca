"""Where every ordered piece is, and the tools to mend a line."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from amcore.planning.backlog import Backlog
from amcore.shopfile import account, mending
from amcore.shopfile.backlog import backlog_at
from amcore.shopfile.records import JOINED, Line, Records
from amcore.ui.plan import desk
from amcore.ui.plan.desk import View
from amcore.ui.shell import display

MOST_FINISHED = 200  # lines that are offered for mending, beside the open ones
MEANINGS = (
    "To build: waiting, or on a machine. Delivered: by the sheet, beyond those made here. Cancelled: by the sheet, or "
    "taken out. Held: on hold, or in production without a mark here."
)


def totals(key: str, records: Records, backlog: Backlog, rows: Mapping[int, list[int]] | None = None) -> None:
    """Of all lines, or of those that have `rows` in a sheet. A click on a total lists the lines behind it."""
    accounts = {line: each for line, each in account.accounts(records, backlog).items() if rows is None or line in rows}
    sums = account.total(accounts.values())
    words = [f"{label} **{number:,}**" for label, number in zip(account.LABELS, sums)]
    label = "Pieces ordered, and where they are. Click a total for its lines."
    if (at := st.pills(label, range(len(sums)), format_func=words.__getitem__, key=key, help=MEANINGS)) is None:
        return
    table = [
        ({"Row": ", ".join(map(str, rows[line]))} if rows else {})
        | {"Order no": records.lines[line].order_no, "Part": records.lines[line].name}
        | {label: number for label, number, some in zip(account.LABELS, each, sums) if some}
        for line, each in accounts.items()
        if each[at]
    ]
    if table:
        display.table(table)
    else:
        st.caption("There are none.")


def panel(shown: View) -> None:
    with st.expander("Account for every piece, or mend a line", key="account", on_change="rerun") as fold:
        if fold.open and shown.records.lines:  # only then are the finished lines read from the file
            records, _ = shown.file.everything(shown.records)
            totals("shop-account", records, shown.advice.backlog)
            _mend(shown, records)


def _mend(shown: View, records: Records) -> None:
    every = sorted((line for line in records.lines.values() if line.state != JOINED), key=lambda line: -line.id)
    finished = [line for line in every if not line.is_open][:MOST_FINISHED]
    names = {line.id: _words(shown, line) for line in [*(line for line in every[::-1] if line.is_open), *finished]}
    visit, box = desk.desk(), f"mend-{records.revision}"  # a box forgets its choice when the labels change
    at = list(names).index(visit.mending) if visit.mending in names else None
    visit.mending = key = st.selectbox("The line to mend", names, at, names.__getitem__, box, placeholder="Choose one")
    if not key:
        return
    line, tag = records.lines[key], f"{key}-{records.revision}"

    def button(label: str, mend: Callable[[Records], str], is_off: bool = False) -> None:
        def change(own: Records, now: str) -> str:
            own.fetch(
                "lines", "id IN (?, ?) OR split_from > 0 OR split_off != '[]'", (key, state.get(f"join-{tag}") or 0)
            )
            words = mend(own)
            backlog_at(own, now)  # which refuses too many parts
            return words

        st.button(label, on_click=desk.step, args=(change, shown), disabled=is_off)

    state, row = st.session_state, partial(st.container, horizontal=True, vertical_alignment="bottom")
    with row():
        st.number_input("Pieces, with those made here", 0, value=line.quantity, key=f"count-{tag}", width=190)
        button("Change the count", lambda own: mending.set_count(own, key, state[f"count-{tag}"]))
        st.number_input("Pieces to split off", 1, key=f"split-{tag}", width=190)
        button(
            "Split", lambda own: mending.split(own, key, state[f"split-{tag}"]), line.unmade < 1 or line.quantity < 2
        )
        button("Take it out", lambda own: mending.drop(own, [key]), not line.is_open and not line.unmade)
    with row():
        others = [other for other in names if other != key]
        other = st.selectbox("It is the same line as", others, None, names.__getitem__, f"join-{tag}")
        button("Join them", lambda own: mending.join(own, key, state[f"join-{tag}"]), not other)
    st.caption(
        "Joined lines count once, with the latest sheet's quantity; lines that were split add up again. A line "
        "that is taken out comes back if a sheet lists it as open. Each change can be undone."
    )
    if visit.problem:
        st.error(display.plain(visit.problem))


def _words(shown: View, line: Line) -> str:
    about = f"{line.unmade} to build", f"{len(line.made)} made", mending.due_words(line, shown.advice.backlog.calendar)
    return f"{line.id}. {line.label}: {', '.join(filter(None, (*about, 'quoted' * line.is_quote)))}"
