"""Running a policy in a process of its own, so that a crash or a hang costs only its own row. It is no sandbox."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from amcore.base.limits import InputError
from amcore.grading.grades import profits_of
from amcore.grading.suites import Case
from amcore.policies.own.source import PolicyFile, is_file_spec
from amcore.simulation import ready


def profits_apart(
    spec: str, cases: Sequence[Case], seconds: float, running: set[subprocess.Popen[bytes]]
) -> list[float]:
    """`running` holds the process meanwhile, for whoever has to stop it."""
    with tempfile.TemporaryDirectory(prefix="amcore-") as folder:
        answer = Path(folder, "answer.json")
        command = [sys.executable, "-P", "-m", __name__, spec, str(answer)]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True
        ) as child:
            running.add(child)
            try:
                child.communicate(json.dumps([case[:4] for case in cases]).encode(), seconds)
            except subprocess.TimeoutExpired:
                raise InputError(f"It did not finish within {seconds:g} s") from None
            finally:
                stop(child)
                running.discard(child)
        try:
            result = json.loads(answer.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            raise InputError(f"It ended without a result, with exit code {child.returncode}") from None
    if isinstance(result, str):
        raise InputError(result)
    return list(map(float, result))


def stop(child: subprocess.Popen[bytes]) -> None:
    """With whatever it has started."""
    try:
        child.kill() if sys.platform == "win32" else os.killpg(child.pid, signal.SIGKILL)
    except OSError:
        child.kill()


def _main(spec: str, answer: str) -> None:
    cases = [Case(*case) for case in json.load(sys.stdin)]
    result: str | list[float]
    try:
        source = PolicyFile.read(spec) if is_file_spec(spec) else None
        ready(spec, source)
        result = profits_of(lambda: ready(spec, source), cases)
    except InputError as error:
        result = str(error)
    Path(answer).write_text(json.dumps(result), encoding="utf-8")
    os._exit(0)  # a thread that the policy left running must not hold the result up


if __name__ == "__main__":
    _main(*sys.argv[1:])
