"""Work that Streamlit repeats at every click, and that this app does not need."""

from functools import cache

from streamlit import config
from streamlit.components.v2.bidi_component import main as components


def skip_overheads() -> None:
    # Each run goes through all of the configuration, several times. That does not change while the server runs.
    config.get_options_for_section = cache(config.get_options_for_section)
    config.is_manually_set = cache(config.is_manually_set)
    # A presenter merges a component's triggers into its state, with a new class at every read. Ours have no triggers.
    components.make_bidi_component_presenter = lambda *_: None  # type: ignore[assignment]
