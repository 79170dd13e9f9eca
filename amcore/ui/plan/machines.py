"""The table of machines: uploading one, and typing in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.files.errors import Ambiguous, Answers
from amcore.files.machines import COLUMNS, MachineRow, open_machines, read_machines
from amcore.files.notes import Note
from amcore.files.sheets.tables import Table
from amcore.model.settings import SETTINGS
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered
from amcore.ui.uploads import drop, upload

KEY = "machines"
_HELP = {
    "name": "An order's machine column may name it.",
    "materials": "Those that it may run, like 316L, Ti64. Empty means all.",
    "closed": "Its downtime, like 2027-03-24 or 2027-03-24 07:00..2027-03-24 12:00. No build runs across it.",
}

Use = Callable[[tuple[MachineRow, ...]], None]  # raises InputError


@dataclass
class _Said:
    notes: tuple[Note, ...] = ()


def panel(rows: Sequence[MachineRow], use: Use) -> None:
    names = some_of([row["name"] for row in rows], 5) or "one, as in the sidebar"
    with st.expander(f"Machines: {plain(names)}", key="machines"):
        label = f"A sheet (CSV, XLSX) with a row for each machine, {limits.MAX_MACHINES} at most. Or type below."
        if file := drop.zone(KEY, label):
            for refusal in file.refused:
                st.error(plain(f"{refusal}."))
            try:
                _take(open_machines(file.bundle, file.answers), file.answers, use)
            except Ambiguous as doubt:
                upload.ask(file, doubt)
            except InputError as error:
                upload.complain(error, KEY)
        for note in remembered(_Said).notes:
            st.warning(plain(note.text), icon=":material/warning:")
        _editor(rows, use)


def _take(table: Table, answers: Answers, use: Use) -> None:
    rows, notes = read_machines(table, answers) if table.rows or table.source != "the page" else ((), ())
    use(rows)
    remembered(_Said).notes = notes
    drop.discard(KEY)
    st.rerun()


def _editor(rows: Sequence[MachineRow], use: Use) -> None:
    if not (rows or st.toggle("Type a table of machines", key="type-machines")):
        return  # the editor would cost the page's first view the import of pandas
    import pandas as pd

    given = pd.DataFrame([[row.get(name) for name in COLUMNS] for row in rows], columns=COLUMNS, dtype="string")
    config = {name: st.column_config.TextColumn(help=_HELP.get(name) or SETTINGS[name].label) for name in COLUMNS}
    with st.form("machines-form", border=False):
        key = f"machines-table-{hash(str(rows))}"
        edited = st.data_editor(
            given, key=key, column_config=config, num_rows="dynamic", hide_index=True, placeholder=""
        )
        st.caption("An empty cell takes the sidebar's value. Delete every row to go back to one machine.")
        if st.form_submit_button("Use these machines"):
            typed = [["" if pd.isna(cell) else str(cell).strip() for cell in row] for row in edited.to_numpy().tolist()]
            try:
                _take(
                    Table(list(COLUMNS), [(n, row) for n, row in enumerate(typed, 1) if any(row)], "the page"), {}, use
                )
            except InputError as error:
                upload.complain(error, KEY)
