"""The palette. A part keeps its colour on every chart, and so do a material and a policy."""

from collections.abc import Iterable, Mapping

from amcore.model.part import Part, by_material
from amcore.model.scenario import Scenario
from amcore.policies.own.source import is_file_spec

Colours = Mapping[str, str]

INK = "currentColor"  # the theme's text colour
GREY = "#8c939d"
# Okabe and Ito's colours, and Paul Tol's light ones for parts, which carry black labels.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#2f86c9", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
SERIES = (BLUE, GREEN, PURPLE, SKY, RED, "#999933", "#aa4499", "#a6761d")
PART_COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#c9a0dc", "#d9b38c")
MATERIALS = (SKY, ORANGE, PURPLE, "#44bb99", "#bbcc33", "#ee8866")
IMAGINED, LATE, DARK = "#cfd4da", "#c62828", "#111"
_POLICY_COLOURS = {
    "mcts": BLUE,
    "mcts-unpruned": SKY,
    "mcts-tuned": "#5b4fc4",
    "lookahead": GREEN,
    "bellman": "#a6761d",
    "deadline": "#999933",
    "pwa": RED,
    "pwb": ORANGE,
    "pcr": PURPLE,
    "rule": "#a83260",
    "you": "#c9a0dc",
}
_PIECE_COLOURS = {"puct": "#44aa99", "thompson": "#aa4499", "greedy": "#bb9922", "widening": "#6699cc"}
_PIECE_COLOURS |= {"sound": "#8877dd", "max": "#cc6677"}


def part_colours(scenario: Scenario) -> Colours:
    return {part.id: PART_COLOURS[i % len(PART_COLOURS)] for i, part in enumerate(scenario.parts)}


def material_colours(parts: Iterable[Part]) -> Colours:
    """By name. Empty where no part names one."""
    groups = [group for group in by_material(parts) if group[0].material]
    return {part.material: MATERIALS[i % len(MATERIALS)] for i, group in enumerate(groups) for part in group}


def policy_colour(spec: str) -> str:
    return _POLICY_COLOURS.get("you" if is_file_spec(spec) else spec.split(":")[0], _variant_colour(spec))


def _variant_colour(spec: str) -> str:
    """A search with other pieces goes by the first of them, as in mcts-puct-max."""
    return next((shade for word, shade in _PIECE_COLOURS.items() if f"-{word}" in spec), GREY)
