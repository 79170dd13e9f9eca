"""Running CBC on a PuLP problem under our own clock, since CBC overruns its limit and PuLP cannot stop it."""

import atexit
import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pulp

from amcore.base import pacing
from amcore.base.limits import InputError
from amcore.offline.result import Clock

STRICTLY = 1e-6  # a start must lie before the end of its slot
MEMORY = 470_000_000  # bytes, for CBC and this process together
LEAST_MEMORY = 100_000_000  # for CBC, however large this process is
NO_CBC = (
    "No CBC runs here, neither PuLP's own nor one on PATH. Install one (macOS: `brew install cbc`; Debian: "
    "`apt install coinor-cbc`), or take the method `exact`"
)


class Outcome(NamedTuple):
    solved: bool  # the problem's variables hold a whole-number solution
    proven: bool
    bound: float | None  # on the profit
    ended: bool = True  # by itself, not by our hand


def new_model(name: str) -> tuple[Any, Any]:
    """A problem that minimises the negative profit, and a variable fixed at 1 to carry its constant."""
    milp = pulp.LpProblem(name, pulp.LpMinimize)
    return milp, milp.add_variable("one", 1, 1)


def expression(terms: Iterable[tuple[Any, float]]) -> Any:
    pacing.checkpoint()  # a large model is made of many
    return pulp.LpAffineExpression(list(terms))


def model_text(milp: Any, form: str) -> bytes:
    """The problem as an "lp" or "mps" file."""
    with tempfile.TemporaryDirectory(prefix="amcore-") as folder:
        path = Path(folder, "model")
        (milp.writeLP if form == "lp" else milp.writeMPS)(str(path))
        return path.read_bytes()


def cbc_path() -> str:
    if found := find_cbc():
        return found
    raise InputError(NO_CBC)


@cache
def find_cbc() -> str | None:
    """The first that really runs: on Apple Silicon, PuLP's own is executable but needs Rosetta."""
    bundled = pulp.apis.coin_api.pulp_cbc_path + (".exe" if sys.platform == "win32" else "")
    for path in filter(None, (bundled, shutil.which("cbc"))):
        with contextlib.suppress(OSError, subprocess.SubprocessError):
            probe = subprocess.run(
                [path, "-quit"], stdin=subprocess.DEVNULL, capture_output=True, timeout=20, check=True
            )
            if b"cbc" in probe.stdout.lower():
                return str(path)
    return None


def solve_relaxation(milp: Any, clock: Clock) -> bool:
    """Whether the linear relaxation was solved. Its duals are then in the problem's rows."""
    return run_cbc(milp, clock, "-printingOptions", "all", action="-initialSolve").proven


def run_cbc(milp: Any, clock: Clock, *options: str, action: str = "-solve") -> Outcome:
    """Solve, and load any solution into the problem's variables."""
    if clock.stopped:
        return Outcome(False, False, None, ended=False)
    with tempfile.TemporaryDirectory(prefix="amcore-") as folder:
        model, answer, log = (Path(folder, name) for name in ("model.mps", "answer.txt", "log.txt"))
        variables, variable_names, row_names, _ = milp.writeMPS(str(model), rename=1)
        pacing.checkpoint()
        seconds = max(0.05, clock.left * 0.97 - 0.2)
        command = [cbc_path(), model.name, "-sec", f"{seconds:.2f}", "-timeMode", "elapsed", "-ratio", "0"]
        command += [
            "-allow",
            "1e-4",
            "-integerTolerance",
            "1e-9",
            *options,
            action,
            "-solution",
            answer.name,
        ]
        if not _wait_for(command, folder, log, clock):
            return Outcome(False, False, None, ended=False)
        if not answer.exists() or not answer.stat().st_size:
            raise _failure("wrote no solution", log)
        reader = pulp.COIN_CMD(path=command[0], msg=False)
        _, values, _, duals, _, status = reader.readsol_MPS(str(answer), milp, variables, variable_names, row_names)
        milp.assignVarsVals(values)
        milp.assignConsPi(duals)
        lowest = re.search(r"^Lower bound:\s+(-?[\d.]+)$", log.read_text(), re.MULTILINE)
        proven = status == pulp.LpSolutionOptimal
        bound = -milp.objective.value() if proven else 0.001 - float(lowest[1]) if lowest else None
        return Outcome(proven or status == pulp.LpSolutionIntegerFeasible, proven, bound)


def _wait_for(command: list[str], folder: str, log: Path, clock: Clock) -> bool:
    """Whether CBC ended by itself, not by our hand. It never outlives this call."""
    allowed = max(MEMORY - _resident_bytes(os.getpid()), LEAST_MEMORY)
    with log.open("w") as output:
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    atexit.register(process.kill)  # a server that stops does not unwind its threads
    try:
        while not clock.cancelled and clock.left > -1 and _resident_bytes(process.pid) < allowed:
            _pause_along(process)
            with contextlib.suppress(subprocess.TimeoutExpired):
                if code := process.wait(0.05):
                    raise _failure(f"was killed by signal {-code}" if code < 0 else f"exited with code {code}", log)
                return True
        return False
    finally:
        process.kill()
        process.wait()
        atexit.unregister(process.kill)


def _pause_along(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32" and pacing.current().gate[pacing.CLOSED]:
        process.send_signal(signal.SIGSTOP)
        pacing.checkpoint()
        process.send_signal(signal.SIGCONT)
    else:
        pacing.checkpoint()


def _failure(how: str, log: Path) -> InputError:
    last = [line.strip()[:120] for line in log.read_text(errors="replace").splitlines() if line.strip()][-1:]
    said = f" after “{last[0]}”" if last else ""
    return InputError(f"CBC failed: it {how}{said}. The method `exact` needs no CBC")


def _resident_bytes(pid: int) -> int:
    """Zero where the system does not say: only Linux does."""
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0
