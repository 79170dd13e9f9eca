"""Record what a new server shows first: the opening run, the tour, and the pages' templates. `make recording`"""

import json
import time
from pathlib import Path
from typing import Any
from unittest.mock import patch

from streamlit.testing.v1 import AppTest

from amcore.charts import templates
from amcore.teaching.tour import work_out
from amcore.ui.learn import tour
from amcore.ui.learn.screens import SCREENS
from amcore.ui.shell import records
from amcore.ui.shell.navigation import PATHS
from amcore.ui.shell.options import TOUR
from amcore.ui.simulator import recording

APP = Path(__file__).parents[1] / "app.py"


def pages_templates() -> dict[str, templates.Spec]:
    """Those that each page builds when it is opened without parameters, and those of the tour."""
    specs, build = {}, templates.build

    def noting(key: str, *rest: Any) -> templates.Spec:
        specs[key] = build(key, *rest)
        return specs[key]

    with patch.object(templates, "prebuilt", dict), patch.object(templates, "build", noting):
        screens = [("Learn", {"topic": TOUR, "screen": str(i + 1)}) for i in range(len(SCREENS))]
        for path, query in [*((path, {}) for path in PATHS.values()), *screens]:
            script = f"pages/{path}.py" if path else "app.py"
            app = AppTest.from_file(APP, default_timeout=300).switch_page(script)
            app.query_params.update(query)
            app.run()
            while app.get("progress"):
                time.sleep(0.5)
                app.run()
            assert not app.exception, app.exception
    return dict(sorted(specs.items()))


if __name__ == "__main__":
    recording.FILE.write_text(recording.dumps(recording.live()), encoding="utf-8", newline="")
    tour.FILE.write_text(records.dumps(work_out()), encoding="utf-8", newline="")
    lines = (f"{json.dumps(key)}: {json.dumps(spec, separators=(',', ':'))}" for key, spec in pages_templates().items())
    text = f'{{"sources": "{templates.sources_digest()}", "specs": {{\n' + ",\n".join(lines) + "\n}}\n"
    templates.FILE.write_text(text, encoding="utf-8", newline="")
