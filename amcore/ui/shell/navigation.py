"""The links between the pages, and the named scenarios."""

from amcore.policies import search_of
from amcore.teaching.scenarios import GAME, NAMED
from amcore.ui.shell import controls
from amcore.ui.shell.links import named_options
from amcore.ui.shell.options import PATHS, TOOL_PAGES, TOUR

KEPT = ("presenter", "lesson-step")  # by a link to another scenario


def links(current: str) -> None:
    targets = {name: controls.target(path) for name, path in PATHS.items()} | {"Learn": to_tour()}
    pages = (controls.link(name, to, current=name == current, aside=name in TOOL_PAGES) for name, to in targets.items())
    controls.show("links", *pages, width="content", fallback="This page's controls and player have not started.")


def to_tour() -> controls.Spec:
    return controls.target("Learn", {"topic": TOUR})


def to_game() -> controls.Spec:
    return controls.target(PATHS["Play"], GAME, keep=KEPT)


def to_branch(origin: str, epoch: int | None = None, moves: str = "") -> controls.Spec:
    """To a game that takes over from a policy's run, or from the game with this code.

    Without an epoch, it takes over at the one that the address then has.
    """
    changes = {"branch": origin, "branch-at": epoch, "moves": moves, "play-on": "", "room": "", "projector": "no"}
    return controls.target(PATHS["Play"], changes)


def to_named(name: str) -> controls.Spec:
    """To the page that shows its point, unless it is chosen on Compare, or on Search and has a tree: it stays there.

    The visitor's own orders are set aside, not lost: the Orders page still holds them.
    """
    stay = [PATHS["Compare"], *([PATHS["Search"]] if search_of(NAMED[name].policy) else [])]
    return controls.target(NAMED[name].address.page, named_options(name), keep=KEPT) | {"stay": stay}


def named_menu() -> controls.Spec:
    return controls.menu("Named scenarios", [{"label": each, "to": to_named(each)} for each in NAMED])
