"""Choosing a study: its policies, instances and sweep."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.files.bundle import unpack
from amcore.files.reader import load
from amcore.model.demand import PATTERNS
from amcore.model.scenario import Scenario
from amcore.model.settings import DATED_SETTINGS, as_text
from amcore.policies import OWN
from amcore.study import design
from amcore.study.design import PRESETS, SWEEPS, Instance, Study
from amcore.ui.shell import controls, display, session
from amcore.ui.shell.builder import rule_builder
from amcore.ui.shell.controls import control
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import DEFAULTS, full_spec, policy_list
from amcore.ui.shell.visit import remembered, visit

MOST_UPLOADS = 100
UPLOADER = "study-files"
SOURCES = {"samples": "Our 27 samples", "fresh": "Freshly generated", "upload": "Upload files"}


@dataclass
class _Files:
    uploaded: list[tuple[str, bytes]] = field(default_factory=list)
    read_with: tuple[list[tuple[str, bytes]], dict[str, Any]] | None = None  # the files and settings behind the rest
    scenarios: list[tuple[str, Scenario]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def is_own(self) -> bool:
        return bool(self.uploaded)

    def take(self) -> None:
        """The uploader's files, or none if it has none."""
        uploads = st.session_state.get(UPLOADER) or []
        self.uploaded = [(file.name, file.getvalue()) for file in uploads[: MOST_UPLOADS + 1]]
        visit().study_files = {}


def choose() -> Study:
    """Draw the controls, and return the study that they describe."""
    preset, sweeping = PRESETS[session.get("study")], session.get("study") == "sweep"
    fresh_only = sweeping and session.get("sweep") == "rate-scale"
    # The samples are of the paper's patterns.
    fresh_only |= session.get("pattern") not in PATTERNS and session.get("instances") == "samples"
    source, repeats = "fresh" if fresh_only else session.get("instances"), session.get("study-repeats") or preset.seeds
    by_preset = {"study-policies": "", "study-repeats": None}
    shown = [
        control("study", words=lambda name: PRESETS[name].title, also=by_preset, width="350px"),
        control("instances", source, SOURCES.__getitem__, width="190px", disabled=fresh_only and sweeping),
        *([control("count", width="170px")] if source == "fresh" else []),
        control("study-repeats", repeats, width="190px"),
    ]
    if sweeping:
        usual = " ".join(map(as_text, SWEEPS[session.get("sweep")][1]))
        shown += [
            control("sweep", words=lambda name: SWEEPS[name][0].label, also={"sweep-values": ""}, width="240px"),
            control("sweep-values", width="240px", placeholder=usual),
        ]
    policies = policy_list(session.get("study-policies")) or [*preset.policies, *OWN]
    # The chips are named from the same values as the policies are made from. A sweep sets its own parameter.
    swept = session.get("sweep") if sweeping else ""
    values = session.values() | ({swept: DEFAULTS[swept]} if swept in design.OF_THE_SEARCH else {})
    controls.show("study", *shown, controls.policy_picker("study-policies", policies, values))
    if "rule" in policies:
        with st.popover("Your rule"):
            rule_builder()
    policies = [full_spec(name, values) for name in policies]
    sweep = design.parse_sweep(f"{session.get('sweep')}={session.get('sweep-values')}") if sweeping else ("", ())
    return Study(_instances(source), tuple(policies), repeats, *sweep, time_limit=session.get("time-limit"))


def _instances(source: str) -> tuple[Instance, ...]:
    settings = {name: value for name, value in session.study_settings().items() if name not in ("horizon", "pattern")}
    if source == "fresh" and session.get("pattern") not in PATTERNS:
        settings["pattern"] = session.get("pattern")
    if source == "samples":
        return design.sample_instances(settings)
    if source == "fresh":
        first, own = design.FIRST_FRESH_SEED + session.get("seed") - 1, session.own().demand and session.shop().demand
        if own:
            st.caption("These scenarios are drawn from your demand model, as the Orders page shows it.")
        return design.fresh_instances(session.get("count"), settings, first, own)
    state = remembered(_Files)
    label = "Order files or saved scenarios"
    on_show = st.file_uploader(label, accept_multiple_files=True, max_upload_size=5, key=UPLOADER, on_change=state.take)
    files = state.uploaded
    if files and not on_show:  # the uploader forgets its files when the page is left
        with display.row("kept-files"):
            st.caption(plain(f"Uploaded earlier: {some_of([name for name, _ in files], 5, 40)}."), width="content")
            st.button("Remove them", on_click=state.take, type="tertiary")
    if not files and session.own().parts:
        st.caption("Until you upload files here, the study runs on your orders from the Orders page.")
        return design.given_instances([(session.own().name, session.scenario())])
    if not 0 < len(files) <= MOST_UPLOADS:
        raise InputError(f"Upload 1 to {MOST_UPLOADS} files to run the study on")
    settings |= {name: session.get(name) for name in DATED_SETTINGS if session.get(name)}  # a file may have dates
    if state.read_with != (files, settings):
        scenarios, notes = [], []
        for name, data in files:
            try:
                loaded = load(unpack(data, name), settings, {})
                scenarios.append((name, loaded.scenario))
                notes += [f"{name}: {note.text}" for note in loaded.notes]
            except InputError as error:
                notes.append(f"{name} is LEFT OUT: {error}. Settle it on the Orders page and save it as a scenario.")
        state.read_with, state.scenarios, state.notes = (files, settings), scenarios, notes
    scenarios, notes = state.scenarios, state.notes
    visit().study_files = dict(scenarios)
    if notes:
        with st.expander(f"{len(scenarios)} of {len(files)} files read, with notes", len(scenarios) < len(files)):
            st.text("\n".join(notes))
    return design.given_instances(scenarios)
