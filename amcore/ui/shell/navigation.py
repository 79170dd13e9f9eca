"""The links between the pages, and the named scenarios."""

from amcore.teaching.lessons import GAME, LESSONS
from amcore.ui.shell import controls
from amcore.ui.shell.options import TOUR, lesson_options

LESSON_PAGES, TOOL_PAGES = ("Learn", "Play", "Simulator", "Search", "Compare"), ("Study", "Orders", "Plan")
PATHS = {name: "" if name == "Simulator" else name for name in (*LESSON_PAGES, *TOOL_PAGES)}


def links(current: str) -> None:
    targets = {name: controls.target(path) for name, path in PATHS.items()} | {"Learn": to_tour()}
    pages = (controls.link(name, to, current=name == current, aside=name in TOOL_PAGES) for name, to in targets.items())
    controls.show("links", *pages, width="content", fallback="This page's controls and player have not started.")


def to_tour() -> controls.Spec:
    return controls.target("Learn", {"topic": TOUR})


def to_game() -> controls.Spec:
    return controls.target(PATHS["Play"], GAME, keep=["presenter"])


def to_branch(origin: str, epoch: int | None = None, moves: str = "") -> controls.Spec:
    """To a game that takes over from a policy's run, or from the game with this code.

    Without an epoch, it takes over at the one that the address then has.
    """
    changes = {"branch": origin, "branch-at": epoch, "moves": moves, "play-on": "", "room": "", "projector": "no"}
    return controls.target(PATHS["Play"], changes)


def to_lesson(name: str) -> controls.Spec:
    """To the page that shows its point, unless it is chosen on Search or Compare, which it then stays on.

    The visitor's own orders are set aside, not lost: the Orders page still holds them.
    """
    page = LESSONS[name].page
    stay = [PATHS[each] for each in ("Search", "Compare")]
    return controls.target(PATHS[page], lesson_options(name), keep=["presenter"]) | {"stay": stay}


def lesson_menu() -> controls.Spec:
    return {
        "kind": "menu",
        "label": "Named scenarios",
        "items": [{"label": each, "to": to_lesson(each)} for each in LESSONS],
    }
