import json

from amcore.charts import templates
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
    code = "import json, scripts.record_opening as script; print(json.dumps(script.pages_templates()))"
    stored, live = templates.prebuilt(), json.loads(python(code).splitlines()[-1])
    assert stored, "run `make recording`"
    assert (
        all(stored[key] == live[key] for key in stored.keys() & live.keys()) and len(stored.keys() & live.keys()) > 12
    )
