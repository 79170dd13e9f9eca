import inspect
import json

from amcore.charts import small_tree, strip, templates, timeline
from amcore.teaching.tour import work_out
from amcore.ui.learn import tour
from amcore.ui.simulator import recording
from tests.browser.driver import ROOT
from tests.server.test_warmup import python


def test_the_recording_equals_a_live_run():
    assert recording.recorded() == recording.live(), "run `make recording`"


def test_the_recording_is_drawn_without_compiled_code_or_altair(tmp_path):
    code = """
from amcore.ui.simulator import frames, recording
run, batches, _ = recording.recorded()
print(len(list(frames.frames(run, True, range(73), recorded=batches))))
import sys
assert not {'altair', 'numba', 'pandas'} & sys.modules.keys()
"""
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)) == "73"


def test_the_tours_numbers_are_the_engines():
    assert tour.recorded() == work_out(), "run `make recording`"


def test_the_tour_is_drawn_without_compiled_code(tmp_path):
    code = f"""
import sys
from streamlit.testing.v1 import AppTest
from amcore.server.shared import WARMUP
WARMUP.start = lambda scheduler: None
for screen in "12345":
    app = AppTest.from_file({str(ROOT / "pages" / "Learn.py")!r}, default_timeout=60)
    app.query_params.update(topic="tour", screen=screen)
    assert not app.run().exception and app.get("vega_lite_chart")
print(sorted({{'altair', 'numba'}} & sys.modules.keys()))
"""
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)) == "[]"


def test_the_prebuilt_templates_are_those_of_todays_charts():
    assert templates.prebuilt(), "run `make recording`"
    for module, args in ((strip, (False,)), (timeline, (False, 1.3)), (small_tree, ())):
        chart = inspect.getclosurevars(module._spec.__wrapped__).nonlocals["chart"]
        assert (
            json.loads(json.dumps(templates.build("", chart, args))) == templates.prebuilt()[f"{module.__name__}{args}"]
        )
