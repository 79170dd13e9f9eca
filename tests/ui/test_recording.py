import inspect
import json

from amcore.charts import strip, templates, timeline, tree
from amcore.ui.simulator import recording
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


def test_the_prebuilt_templates_are_those_of_todays_charts():
    assert templates.prebuilt(), "run `make recording`"
    for module, args in ((strip, (False,)), (timeline, (False,)), (tree, ())):
        chart = inspect.getclosurevars(module._spec.__wrapped__).nonlocals["chart"]
        assert (
            json.loads(json.dumps(templates.build("", chart, args))) == templates.prebuilt()[f"{module.__name__}{args}"]
        )
