"""The search's rank at each setting of a parameter, as in the paper's Figure F.1."""

from collections.abc import Mapping, Sequence

from amcore.base import limits
from amcore.charts.base import Figure
from amcore.charts.colours import SERIES
from amcore.charts.lines import Line, Style, lines

AXES = {"exploration": limits.EXPLORATION.label, "outcomes": limits.OUTCOMES.label}


def tuning_curves(curves: Mapping[str, Sequence[tuple[float, float]]]) -> dict[str, Figure]:
    """By parameter. Each point is a setting, and the mean RDI there in per cent."""
    return {
        name: lines([Line("Mean RDI (%)", SERIES[0], points)], Style(AXES[name], "RDI (%)", dots=True))
        for name, points in curves.items()
    }
