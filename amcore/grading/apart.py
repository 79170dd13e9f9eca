"""Running a policy in a process of its own, so that a crash or a hang costs only its own row. It is no sandbox."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

from amcore.base.limits import InputError
from amcore.base.words import printable
from amcore.grading import exercise
from amcore.grading.grades import Outcome, outcome_of
from amcore.grading.suites import Case
from amcore.policies.base import Policy
from amcore.policies.own.source import PolicyFile, is_file_spec
from amcore.simulation import ready

MOST_LINES, LONGEST_LINE = 20_000, 2_000  # of what a policy prints; one that loops must not flood the terminal
LAST_WORDS = 5.0  # seconds to wait for its last lines, in case something that it started keeps the pipe open
MOST_DEATHS = 5  # of its process, after which a policy gets no grade

Child: TypeAlias = "subprocess.Popen[bytes]"


class Apart(NamedTuple):
    marks: dict[str, str]  # of the exercise's pieces
    outcomes: list[Outcome]
    error: str = ""  # why there are not outcomes for all cases


def run_apart(
    spec: str, cases: Sequence[Case], is_exercise: bool, seconds: float, running: set[Child], prefix: str = ""
) -> Apart:
    """`running` holds the process meanwhile, for whoever has to stop it.

    What the policy prints goes to standard error, each line behind `prefix`. Where a scenario takes the whole process
    down, a new one goes on with the next.
    """
    marks, outcomes, until = dict[str, str](), list[Outcome](), time.monotonic() + seconds
    for _ in range(MOST_DEATHS):
        question = {"cases": [case[:4] for case in cases[len(outcomes) :]], "exercise": is_exercise}
        answers, code = _ask(spec, question, until - time.monotonic(), running, prefix)
        marks |= {name: text for kind, name, text in answers if kind == "mark"}
        outcomes += [outcome for kind, _, outcome in answers if kind == "outcome"]
        death = f"It ended without a result, with exit code {code}"
        if error := next((text for kind, _, text in answers if kind == "error"), ""):
            return Apart(marks, outcomes, error)
        if code is None and len(outcomes) < len(cases):
            where = f", and had got to {cases[len(outcomes)].name}" if ["loaded", "", ""] in answers else ""
            return Apart(marks, outcomes, f"It did not finish within {seconds:g} s{where}")
        if ["loaded", "", ""] not in answers:
            break
        if len(outcomes) < len(cases):
            outcomes.append(death)
        if len(outcomes) == len(cases):
            return Apart(marks, outcomes)
    return Apart(marks, outcomes, death)


def _ask(
    spec: str, question: dict[str, Any], seconds: float, running: set[Child], prefix: str
) -> tuple[list[list[Any]], int | None]:
    """The lines that `_main` has written, and its exit code, which is None if the time ran out."""
    with tempfile.TemporaryDirectory(prefix="amcore-") as folder:
        asked, answer = Path(folder, "question.json"), Path(folder, "answer.jsonl")
        asked.write_text(json.dumps(question), encoding="utf-8")
        answer.touch()
        child = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", __name__, spec, str(asked), str(answer)],
            env=os.environ | {"PYTHONIOENCODING": "utf-8", "MPLBACKEND": "Agg"},  # so that no plot opens a window
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        running.add(child)
        relay = threading.Thread(target=_relay, args=(child.stdout, prefix), daemon=True)
        relay.start()
        try:
            code: int | None = child.wait(max(seconds, 0))
        except subprocess.TimeoutExpired:
            code = None
        finally:
            stop(child)
            child.wait()
            running.discard(child)
            relay.join(LAST_WORDS)
        return [json.loads(line) for line in answer.read_text(encoding="utf-8").split("\n")[:-1]], code


def _relay(output: IO[bytes], prefix: str) -> None:
    with output:
        for number, line in enumerate(iter(lambda: output.readline(LONGEST_LINE), b"")):
            if number < MOST_LINES:
                sys.stderr.write(f"{printable(prefix + line.decode(errors='replace').rstrip().expandtabs())}\n")
            elif number == MOST_LINES:
                sys.stderr.write(f"{printable(prefix)}Whatever it prints after {MOST_LINES:,} lines is left out.\n")


def stop(child: Child) -> None:
    """With whatever it has started."""
    try:
        child.kill() if sys.platform == "win32" else os.killpg(child.pid, signal.SIGKILL)
    except OSError:
        child.kill()


def _main(spec: str, asked: str, answer: str) -> None:
    def say(kind: str, name: str = "", what: object = "") -> None:
        with open(answer, "a", encoding="utf-8") as file:
            print(json.dumps([kind, name, what]), file=file)

    question = json.loads(Path(asked).read_text(encoding="utf-8"))
    try:
        source = PolicyFile.read(spec) if is_file_spec(spec) else None
        if source and question["exercise"]:
            pieces = vars(source.run()[0])
            for name in exercise.PIECES:
                say("mark", name, "It never came to an end, or ended the whole program.")
                say("mark", name, exercise.mark(name, pieces.get(name)))
            make: Callable[[], Policy] = partial(exercise.whole, pieces)
        elif source and source.path.lower().endswith(".ipynb"):  # whose other cells may take long, so it runs once
            make = cache(partial(ready, spec, source))
        else:
            make = partial(ready, spec, source)
        make()
        say("loaded")
        for case in question["cases"]:
            say("outcome", what=outcome_of(make, Case(*case)))
    except InputError as error:
        say("error", what=str(error))
    os._exit(0)  # a thread that the policy left running must not hold the result up


if __name__ == "__main__":
    _main(*sys.argv[1:])
