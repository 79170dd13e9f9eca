"""The sidebar of a served shop file. Its settings belong to the file, so no link or lesson can change them."""

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.files.typed import as_iso
from amcore.model.rules import STAFFED
from amcore.model.settings import as_text
from amcore.shopfile.records import Records
from amcore.shopfile.settings import KEPT_SETTINGS, change_settings
from amcore.shopfile.store import ShopFile
from amcore.ui.plan import current
from amcore.ui.shell import sidebar
from amcore.ui.shell.controls import EXAMPLES
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import WORDS

SECTIONS = {
    "Shop rules": (*sidebar.PLAN_RULES, "operators"),
    "Reserves and splitting": (*sidebar.RESERVES, "split-saving", "move-saving"),
    "Machine": sidebar.PLAN_MACHINE,
    "Costs": sidebar.PLAN_COSTS,
    "Future orders": ("pattern", "rate-scale", "profile"),
}
_UNSET = {"manual-work": WORDS[STAFFED], "pattern": "None", "operators": "one for each machine"}


def draw(file: ShopFile) -> None:
    facts = file.read().facts
    kept = facts.get("settings", {}) | ({"loaded": loaded} if (loaded := facts.get("loaded", {}).get("")) else {})
    st.caption(f"Everything is kept in {plain(file.path.name if file.path else '')}.")
    with st.form(f"shop-settings-{hash(str(kept))}", border=False):
        typed: dict[str, str] = {}
        for title, names in SECTIONS.items():
            with st.expander(title, key=f"open-{title}"):
                typed |= {name: _field(name, kept.get(name, ""), hash(str(kept))) for name in names}
        if st.form_submit_button("Save the settings", type="primary"):
            changed = {name: text for name, text in typed.items() if text != kept.get(name, "")}

            def change(records: Records, now: str) -> str:
                change_settings(records, {name: as_iso(name, text) for name, text in changed.items()}, now)
                return f"Settings changed: {some_of(list(changed), 20)}."

            try:
                current.change(change)
                st.rerun()
            except InputError as error:
                st.error(plain(f"{error}. Nothing was changed."))


def _field(name: str, text: str, version: int) -> str:
    """Empty for the default."""
    setting, key = KEPT_SETTINGS[name], f"kept-{name}-{version}"
    default = "" if setting.default is None else as_text(setting.default)
    unset = _UNSET.get(name) or (f"e.g. {EXAMPLES[name]}" if name in EXAMPLES else WORDS.get(default, default))
    if type(setting.allowed) is not tuple:
        return st.text_input(setting.label, text, key=key, help=setting.help or None, placeholder=unset).strip()
    choices = [str(choice) for choice in setting.allowed]
    at = choices.index(text) if text in choices else None
    return st.selectbox(setting.label, choices, at, lambda each: WORDS.get(each, each), key, placeholder=unset) or ""
