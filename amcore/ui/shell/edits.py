"""Picking up edits to the files of `amcore app --policy`."""

from dataclasses import dataclass, field

import streamlit as st

from amcore.base.limits import InputError
from amcore.policies import OWN, add_own
from amcore.ui.shell import fragments
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered


@dataclass
class _Seen:
    texts: dict[str, str] = field(default_factory=dict)  # by policy, when the page was drawn


def _texts() -> dict[str, str]:
    texts = {}
    for label, own in OWN.items():
        try:
            texts[label] = own.source.reread().text
        except InputError:  # an editor may remove a file for a moment as it saves
            texts[label] = own.source.text
    return texts


def follow_edits() -> None:
    seen = remembered(_Seen)
    seen.texts = _texts()
    for label, own in list(OWN.items()):
        if seen.texts[label] != own.source.text:
            try:
                add_own(own.source.reread())
            except InputError as error:
                st.error(plain(f"{error}. The version before is still in use."))

    def watch() -> None:
        if _texts() != seen.texts:
            st.rerun()

    if OWN:
        fragments.repeat("edits", 1, watch)
