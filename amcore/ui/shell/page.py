"""What surrounds every page: links, notices and the scenario controls. Each page stands alone."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from amcore.files.reader import PAPER_HORIZONS
from amcore.model.settings import as_text
from amcore.offline import METHODS
from amcore.policies import POLICIES
from amcore.teaching.lessons import LESSONS
from amcore.ui.shell import background, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import title
from amcore.ui.shell.widgets import bind, control, jump

PAGES = {
    "Simulator": "app.py",
    **{name: f"pages/{name}.py" for name in ("Search", "Compare", "Play", "Study", "Orders", "Learn")},
}
DEMAND = ("rate-scale", "profile", "looseness", "rates")
MACHINE = ("plate", "gap", "body-speed", "support-speed", "recoat", "setup", "slot")
COSTS = ("fine", "operator-cost", "hourly-cost", "powder-cost", "fine-normaliser", "currency")

# Tighter than Streamlit's spacing, so that a projector shows the first row of charts without scrolling.
_STYLE = """<style>
[data-testid="stMainBlockContainer"] {padding: 0.7rem 1.8rem 3rem}
[data-testid="stHeader"], [data-testid="stHeader"] div {background: none; pointer-events: none}
[data-testid="stHeader"] :is(a, button) {pointer-events: auto}
section [data-testid="stVerticalBlock"] {gap: 0.6rem}
[data-testid="stSidebarHeader"] {height: 1.6rem; margin: 0.4rem 0 0}
[data-testid="stAlertContainer"] {padding-block: 0.55rem}
[data-stale="true"] {opacity: 1 !important}
.st-key-links {padding-inline: 1.2rem 2rem}
.mark-text text {pointer-events: none}
@media (max-width: 640px) {
  [data-testid="stMainBlockContainer"] {padding: 3rem 0.8rem}
  .st-key-links {padding: 0}
  button kbd {display: none}
}
</style>"""


@contextmanager
def layout(name: str, question: str) -> Iterator[None]:
    st.set_page_config(f"{name} · Print or Wait", "🖨️", "wide", 290)
    st.html(_STYLE)
    session.start(name)
    links = st.container(horizontal=True, gap="xsmall", key="links")

    def draw_links() -> None:
        for (label, script), slot in zip(PAGES.items(), slots):
            slot.page_link(
                script, label=f"**:primary[{label}]**" if label == name else label, query_params=session.query()
            )

    slots, before = [links.empty() for _ in PAGES], session.query()
    draw_links()
    st.markdown(question)
    with st.sidebar:
        _sidebar(name)
    with st.container():
        for notice in session.notices():
            st.warning(plain(notice), icon=":material/warning:")
        if (lesson := session.get("lesson")) and name in ("Simulator", "Compare"):
            st.markdown(f":violet-badge[{lesson}] {LESSONS[lesson].point}" + " See Compare." * (name != "Compare"))
    yield
    st.session_state["notices-read"] = len(st.session_state.get("notices", []))
    if session.query() != before:
        draw_links()
    session.write_url()
    background.release()


def _sidebar(page_name: str) -> None:
    st.subheader("🖨️ Print or Wait", anchor=False)
    uploads = session.own()
    fixed = bool(session.get("sample")) and uploads.parts is None
    if page_name == "Study":
        st.caption("A study has its own orders, over all three patterns and horizons.")
    elif uploads.parts is None:
        control("sample", words=lambda name: name or "Random, from the seed")
    else:
        st.caption(f"Your {len(uploads.parts)} orders from {plain(uploads.name)}. They do not travel in a link.")
        jump("Use generated orders", {}, uploads._replace(parts=None))
    fixed |= page_name == "Study"
    control("pattern", session.shown("pattern"), disabled=bool(fixed or uploads.demand or session.get("rates")))
    left, right = st.columns(2)
    with left:
        _horizon(session.shown("horizon"), disabled=fixed)
    with right:
        control("seed")
    policy = session.get("policy")
    if page_name in ("Simulator", "Search"):
        control("policy", words=title)
        with st.expander("Policy settings"):
            for name in ["time-limit"] if policy in METHODS else dict(POLICIES[policy].parameters):
                control(name)
            st.caption("Sees every order in advance." if policy in METHODS else POLICIES[policy].summary)
    if page_name != "Orders":
        for label, names in (("Demand", DEMAND), ("Machine", MACHINE), ("Costs", COSTS)):
            with st.expander(label, key=f"open-{label}", on_change="rerun") as section:
                for name in names if section.open else ():
                    control(name)
    chosen = st.menu_button("Named scenarios", list(LESSONS), icon=":material/school:", width="stretch")
    if chosen:
        open_lesson(chosen)
    st.caption(
        "The address bar holds all settings: copy it to share this view. Uploaded orders do not travel in a link."
    )


def _horizon(hours: float, disabled: bool) -> None:
    def changes(text: str) -> dict[str, float]:
        try:
            return {"horizon": float(text.removesuffix("h").replace(",", "."))}
        except ValueError:
            session.notify(f"The horizon must be a number of hours, not {text[:40]!r}.")
            return {}

    offered = [as_text(each) for each in sorted({*PAPER_HORIZONS, hours})]
    bound = bind("option-horizon", as_text(hours), changes)
    st.selectbox(
        "Horizon (h)",
        offered,
        offered.index(as_text(hours)),
        accept_new_options=True,
        disabled=disabled,
        help="Pick one, or type your own.",
        **bound,
    )


def open_lesson(name: str) -> None:
    """The visitor's own orders are set aside, not lost: the Orders page still holds them."""
    session.update(session.lesson_options(name), session.Own())
    st.switch_page(PAGES["Simulator"], query_params=session.query())
