from amcore.ui.simulator import recording
from tests.server.test_warmup import python


def test_the_recording_equals_a_live_run():
    assert recording.recorded() == recording.live(), "run `make recording`"


def test_the_recording_is_drawn_without_compiled_code(tmp_path):
    code = """
from amcore.ui.simulator import frames, recording
run, batches, _ = recording.recorded()
print(len(list(frames.frames(run, True, range(73), recorded=batches))))
"""
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)) == "73"
    assert not list(tmp_path.rglob("*.nbi"))
