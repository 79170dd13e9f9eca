"""Running a policy in a process of its own, so that a crash or a hang costs only its own row. It is no sandbox."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from amcore.base.limits import InputError
from amcore.base.words import printable
from amcore.grading.grades import scores_of
from amcore.grading.suites import Case
from amcore.policies.own.source import PolicyFile, is_file_spec
from amcore.simulation import ready

MOST_LINES, LONGEST_LINE = 20_000, 2_000  # of what a policy prints; one that loops must not flood the terminal
LAST_WORDS = 5.0  # seconds to wait for its last lines, in case something that it started keeps the pipe open


def scores_apart(
    spec: str, cases: Sequence[Case], seconds: float, running: set[subprocess.Popen[bytes]], prefix: str = ""
) -> list[float]:
    """`running` holds the process meanwhile, for whoever has to stop it.

    What the policy prints goes to standard error, each line behind `prefix`.
    """
    with tempfile.TemporaryDirectory(prefix="amcore-") as folder:
        question, answer = Path(folder, "cases.json"), Path(folder, "answer.json")
        question.write_text(json.dumps([case[:4] for case in cases]), encoding="utf-8")
        child = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", __name__, spec, str(question), str(answer)],
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        running.add(child)
        relay = threading.Thread(target=_relay, args=(child.stdout, prefix), daemon=True)
        relay.start()
        try:
            child.wait(seconds)
        except subprocess.TimeoutExpired:
            raise InputError(f"It did not finish within {seconds:g} s") from None
        finally:
            stop(child)
            child.wait()
            running.discard(child)
            relay.join(LAST_WORDS)
        try:
            result = json.loads(answer.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            raise InputError(f"It ended without a result, with exit code {child.returncode}") from None
    if isinstance(result, str):
        raise InputError(result)
    return list(map(float, result))


def _relay(output: IO[bytes], prefix: str) -> None:
    with output:
        for number, line in enumerate(iter(lambda: output.readline(LONGEST_LINE), b"")):
            if number < MOST_LINES:
                sys.stderr.write(f"{printable(prefix + line.decode(errors='replace').rstrip().expandtabs())}\n")
            elif number == MOST_LINES:
                sys.stderr.write(f"{printable(prefix)}Whatever it prints after {MOST_LINES:,} lines is left out.\n")


def stop(child: subprocess.Popen[bytes]) -> None:
    """With whatever it has started."""
    try:
        child.kill() if sys.platform == "win32" else os.killpg(child.pid, signal.SIGKILL)
    except OSError:
        child.kill()


def _main(spec: str, question: str, answer: str) -> None:
    cases = [Case(*case) for case in json.loads(Path(question).read_text(encoding="utf-8"))]
    result: str | list[float]
    try:
        source = PolicyFile.read(spec) if is_file_spec(spec) else None
        ready(spec, source)
        result = scores_of(lambda: ready(spec, source), cases)
    except InputError as error:
        result = str(error)
    Path(answer).write_text(json.dumps(result), encoding="utf-8")
    os._exit(0)  # a thread that the policy left running must not hold the result up


if __name__ == "__main__":
    _main(*sys.argv[1:])
