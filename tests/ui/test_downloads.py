from pathlib import PurePosixPath
from types import SimpleNamespace

from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from amcore.ui.hosting import downloads


def test_a_file_outlasts_the_drawings_of_other_visitors_but_not_for_ever(monkeypatch):
    files, clock = MediaFileManager(MemoryMediaFileStorage("/media")), SimpleNamespace(monotonic=lambda: now)
    server = SimpleNamespace(media_file_mgr=files)
    monkeypatch.setattr(downloads, "runtime", SimpleNamespace(exists=lambda: True, get_instance=lambda: server))
    monkeypatch.setattr(downloads, "time", clock)
    downloads.protect_downloads()
    name = PurePosixPath(files.execute_deferred(files.add_deferred(lambda: b"a plan", "text/plain", "0"))).name
    for now in (0, 0.1, 0.2, downloads.SWEEP_SECONDS - 0.1):
        files.remove_orphaned_files()
        assert files.read_file(name).content == b"a plan", now
    now = downloads.SWEEP_SECONDS
    files.remove_orphaned_files()
    assert files.read_file(name) is None
