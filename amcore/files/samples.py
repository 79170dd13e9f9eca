"""Where the app and its sample instances are, and how the samples are made: `python -m amcore.files.samples`."""

from functools import cache
from pathlib import Path

from amcore.files.export import orders_csv
from amcore.files.horizon import PAPER_HORIZONS
from amcore.files.reader import read_scenario
from amcore.model.arrivals import generate
from amcore.model.demand import PATTERNS
from amcore.model.scenario import Scenario
from amcore.model.settings import make_shop

_INSTALLED = Path(__file__).parents[1] / "_app"
APP_FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2]
SAMPLE_FOLDER = APP_FOLDER / "sample_instances"

SAMPLES = {
    f"H{horizon}-{pattern}-S{seed}": ({"horizon": float(horizon), "pattern": pattern}, seed)
    for horizon in PAPER_HORIZONS
    for pattern in PATTERNS
    for seed in (1, 2, 3)
}


@cache
def sample(name: str) -> Scenario:
    return read_scenario(SAMPLE_FOLDER / f"{name}.csv")


def sample_csv(name: str) -> str:
    settings, seed = SAMPLES[name]
    return orders_csv(generate(make_shop(settings), seed).parts)


if __name__ == "__main__":
    for each in SAMPLES:
        (SAMPLE_FOLDER / f"{each}.csv").write_text(sample_csv(each), newline="")
