"""The sidebar of a served shop file. Its settings belong to the file, so no link or lesson can change them."""

import streamlit as st

from amcore.files.typed import as_iso
from amcore.model.rules import STAFFED
from amcore.model.settings import as_text
from amcore.shopfile.records import Records
from amcore.shopfile.settings import KEPT_SETTINGS, as_it_stands, change_settings
from amcore.shopfile.store import Outdated
from amcore.ui.plan import desk
from amcore.ui.shell import sidebar
from amcore.ui.shell.controls import EXAMPLES
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import WORDS

SECTIONS = {
    "Shop rules": (*sidebar.PLAN_RULES, "operators"),
    "Reserves and search": (*sidebar.RESERVES, "split-saving", "move-saving", "effort"),
    "Machine": sidebar.PLAN_MACHINE,
    "Costs": sidebar.PLAN_COSTS,
    "Future orders": ("pattern", "rate-scale", "profile"),
}
_UNSET = {"manual-work": WORDS[STAFFED], "pattern": "None", "operators": "one for each machine"}


def draw(records: Records, file_name: str) -> None:
    kept = as_it_stands(records, records.facts.settings)
    keys = {name: f"kept-{name}-{kept.get(name)}" for names in SECTIONS.values() for name in names}

    def save(records: Records, now: str) -> str:
        """Only what was typed here is saved, so what another tab has changed meanwhile stays."""
        typed = {name: (st.session_state[key] or "").strip() for name, key in keys.items()}
        changed = {name: as_iso(name, text) for name, text in typed.items() if text != kept.get(name, "")}
        if any(as_it_stands(records, records.facts.settings).get(name) != kept.get(name) for name in changed):
            raise Outdated
        return change_settings(records, changed, now)

    st.caption(f"Everything is kept in {plain(file_name)}.")
    with st.form("shop-settings", border=False):
        for title, names in SECTIONS.items():
            with st.expander(title, key=f"open-{title}"):
                for name in names:
                    _field(name, kept.get(name, ""), keys[name])
        st.form_submit_button("Save the settings", type="primary", on_click=desk.step, args=(save,))


def _field(name: str, text: str, key: str) -> None:
    """It is empty for the default."""
    setting = KEPT_SETTINGS[name]
    default = "" if setting.default is None else as_text(setting.default)
    unset = _UNSET.get(name) or (f"e.g. {EXAMPLES[name]}" if name in EXAMPLES else WORDS.get(default, default))
    if type(setting.allowed) is tuple:
        choices = [str(choice) for choice in setting.allowed]
        at = choices.index(text) if text in choices else None
        st.selectbox(setting.label, choices, at, lambda each: WORDS.get(each, each), key, placeholder=unset)
    else:
        st.text_input(setting.label, text, key=key, help=setting.help or None, placeholder=unset)
