"""The drop zone. Meshes are measured as they come, and then leave the server's memory."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.files.bundle import Bundle, File, unpack
from amcore.files.reader import Opened, open_files
from amcore.server.jobs import Job
from amcore.ui.shell import background
from amcore.ui.shell.visit import remembered


@dataclass
class Upload:
    """What has been dropped and is not yet in use."""

    token: str
    bundle: Bundle = field(default_factory=Bundle)
    refused: list[str] = field(default_factory=list)  # of the latest drop
    answers: dict[str, str] = field(default_factory=dict)
    typed: dict[str, list[Any]] = field(default_factory=dict)  # by mesh
    _read: tuple[object, Opened] | None = None

    @property
    def name(self) -> str:
        """Empty if nothing could be read."""
        return self.bundle.sheet.name if self.bundle.sheet else some_of(list(self.bundle.meshes), 2)

    def opened(self) -> Opened:
        key = self.token, *map(self.answers.get, ("encoding", "sheet", "bodies"))
        if not self._read or self._read[0] != key:
            self._read = key, open_files(self.bundle, self.answers)
        return self._read[1]

    def answering(
        self, key: str, place: str = "map", read: Callable[[str], dict[str, str]] | None = None
    ) -> dict[str, Any]:
        """Arguments for a widget that gives this answer."""
        widget = f"{place}-{self.token}-{key}-{hash(frozenset(self.answers.items()))}"

        def apply() -> None:
            self.answers.update(read(st.session_state[widget]) if read else {key: st.session_state[widget]})

        return {"key": widget, "on_change": apply}


@dataclass
class _Zones:
    uploads: dict[str, Upload] = field(default_factory=dict)
    drops: Counter[str] = field(default_factory=Counter)  # a new count gives a new, empty uploader

    @property
    def is_own(self) -> bool:
        return bool(self.uploads)


def zone(key: str, label: str) -> Upload | None:
    """Further drops add to the upload: a sheet may come first, and its meshes later."""
    state = remembered(_Zones)
    files = st.file_uploader(label, accept_multiple_files=True, key=f"{key}-{state.drops[key]}")
    if not files:
        return state.uploads.get(key)
    ids = tuple(file.file_id for file in files)
    work = partial(_unpack_all, [File(file.name, file.getvalue()) for file in files])
    job = background.wait_for(lambda: background.request(("upload", ids), Job(work, quick=True)), "Reading")
    bundle, refused = job.result
    upload = state.uploads.setdefault(key, Upload(ids[0]))
    if bundle.sheet and upload.bundle.sheet:
        upload.answers.clear()
    upload.token, upload.bundle, upload.refused = ids[0], upload.bundle.plus(bundle), refused
    state.drops[key] += 1
    if context := get_script_run_ctx():  # Streamlit would keep them until the tab closes
        for file_id in ids:
            getattr(context.uploaded_file_mgr, "remove_file", lambda *_: None)(context.session_id, file_id)
    return st.rerun()


def discard(key: str) -> None:
    remembered(_Zones).uploads.pop(key, None)


def _unpack_all(files: Sequence[File], job: Job) -> None:
    bundle, refused = Bundle(), []
    for done, file in enumerate(files[: limits.MAX_PARTS + 1], 1):
        try:
            bundle = bundle.plus(unpack(file.data, file.name))
        except InputError as error:
            refused.append(f"{file.name} was not read. {error}")
        job.progress = done / len(files)
    job.result = bundle, refused
