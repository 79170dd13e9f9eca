"""The table of machines: uploading one, and typing in it."""

import streamlit as st

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.files.errors import NOW, Ambiguous
from amcore.files.machines import COLUMNS, MachineRow, Machines, open_machines, read_machines
from amcore.files.sheets.tables import Table
from amcore.model.settings import SETTINGS
from amcore.shopfile.records import Records
from amcore.shopfile.settings import change_machines
from amcore.shopfile.store import Outdated
from amcore.ui.plan import desk
from amcore.ui.shell.display import plain
from amcore.ui.uploads import drop, upload
from amcore.ui.uploads.table import as_edited

KEY = "machines"
_HELP = {
    "name": "An order's machine column may name it.",
    "materials": "Those that it may run, like 316L, Ti64. Empty means all.",
    "closed": "Its downtime, like 2027-03-24 or 2027-03-24 07:00..2027-03-24 12:00. No build runs across it. "
    "Without an end, as in 2027-03-24.., it lasts until further notice.",
}


def panel(rows: list[MachineRow], now: str) -> None:
    names = some_of([row["name"] for row in rows], 5) or "one, as in the sidebar"
    with st.expander(f"Machines: {plain(names)}", key=KEY):
        label = f"A sheet (CSV, XLSX) with a row for each machine, {limits.MAX_MACHINES} at most. Or type below."
        if file := drop.zone(KEY, label):  # a drop is a click too: it is used once, and then discarded
            for refusal in file.refused:
                st.error(plain(f"{refusal}."))
            try:
                machines = read_machines(open_machines(file.bundle, file.answers), file.answers | {NOW: now})
                desk.step(lambda records, now: _use(records, machines, now))
                drop.discard(KEY)
                st.rerun()
            except Ambiguous as doubt:
                upload.ask(file, doubt)
            except InputError as error:
                upload.complain(error, KEY)
        if rows or st.toggle("Type a table of machines", key="type-machines"):  # which imports pandas
            _editor(rows)


def _use(records: Records, machines: Machines, now: str) -> str:
    desk.desk().said = [note.text for note in machines.notes]
    return change_machines(records, machines.rows, now)


def _editor(rows: list[MachineRow]) -> None:
    import pandas as pd

    key = f"machines-table-{hash(str(rows))}"

    def change(records: Records, now: str) -> str:
        if records.facts.machines != rows:
            raise Outdated
        typed = [[str(row.get(name) or "").strip() for name in COLUMNS] for row in as_edited(rows, key) if row]
        table = Table(list(COLUMNS), [(number, row) for number, row in enumerate(typed, 1) if any(row)], "the page")
        return _use(records, read_machines(table, {NOW: now}) if table.rows else Machines((), ()), now)

    config = {name: st.column_config.TextColumn(help=_HELP.get(name) or SETTINGS[name].label) for name in COLUMNS}
    with st.form("machines-form", border=False):
        given = pd.DataFrame(rows, columns=COLUMNS, dtype="string")
        st.data_editor(given, key=key, column_config=config, num_rows="dynamic", hide_index=True, placeholder="")
        st.caption("An empty cell takes the sidebar's value. Delete every row to go back to one machine.")
        st.form_submit_button("Use these machines", on_click=desk.step, args=(change,))
