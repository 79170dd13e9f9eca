"""A policy in a Python file or a notebook.

Only the command line's flags lead here: never an upload, a URL or a saved scenario.
"""

import hashlib
import importlib.util
import inspect
import linecache
import sys
import types
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.base.pacing import Cancelled
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.own.adapter import OwnPolicy, PolicyError, as_policy, failure
from amcore.policies.own.notebook import code_cells

USUAL_NAME = "policy"
SUFFIXES = (".py", ".ipynb")


def is_file_spec(spec: str) -> bool:
    return any(path.lower().endswith(SUFFIXES) for path in (spec, spec.rpartition(":")[0]))


@dataclass(frozen=True)
class PolicyFile:
    """It carries its text, so that every worker runs the same version. Modules that it imports are not carried."""

    label: str
    name: str  # of the function; empty if the file has to make it plain
    text: str
    path: str = field(repr=False)  # a study's fingerprint hashes the repr, and the file may move

    @classmethod
    def read(cls, spec: str, label: str = "") -> "PolicyFile":
        """From "mine.py:patient", or "mine.py"."""
        path, _, name = (spec, "", "") if spec.lower().endswith(SUFFIXES) else spec.rpartition(":")
        try:
            text = importlib.util.decode_source(Path(path).read_bytes())
        except (OSError, UnicodeError, SyntaxError) as error:
            raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None
        return cls(label or spec, name, text, str(Path(path).resolve()))

    def reread(self) -> "PolicyFile":
        return self.read(f"{self.path}:{self.name}" if self.name else self.path, self.label)

    def load(self) -> tuple[OwnPolicy | TreeSearch, str]:
        """The policy and its first line of documentation. The file is run afresh, so no run sees another's state."""
        module, faults = self.run()
        try:
            policy = self._find(module)
        except PolicyError as error:
            raise PolicyError(". ".join([str(error), *faults[:1]])) from None
        about = inspect.getdoc(module if isinstance(policy, TreeSearch) else policy) or ""
        return as_policy(policy, self.label), about.partition("\n")[0]

    def run(self) -> tuple[types.ModuleType, list[str]]:
        """A notebook goes on after a cell that fails, as Jupyter lets its author do. The list says which did."""
        module = types.ModuleType(f"amcore_policy_{hashlib.sha256(self.text.encode()).hexdigest()[:12]}")
        module.__file__, sys.modules[module.__name__] = self.path, module  # dataclasses look their module up
        if (folder := str(Path(self.path).parent)) not in sys.path:
            sys.path.append(folder)
        sources, faults = {self.path: self.text}, []
        if is_notebook := self.path.lower().endswith(".ipynb"):
            sources = {f"{self.path}, cell {number}": text for number, text in enumerate(code_cells(self.text), 1)}
            vars(module)["display"] = lambda *_, **__: None
        for name, text in sources.items():
            linecache.cache[name] = len(text), None, text.splitlines(True), name
            try:
                exec(compile(text, name, "exec"), vars(module))
            except Cancelled:
                raise
            except (Exception, SystemExit) as error:
                if not is_notebook:
                    raise PolicyError(f"{self.label} could not be loaded: {failure(error)}") from error
                faults.append(f"A cell raised {failure(error)}")
        return module, faults

    def _find(self, module: types.ModuleType) -> Any:
        found = [name for name, value in vars(module).items() if _looks_like_a_policy(name, value, module)]
        found = [name for name in found if isinstance(vars(module)[name], TreeSearch)] or found  # and not its pieces
        name = self.name or (found[0] if len(found) == 1 and USUAL_NAME not in vars(module) else USUAL_NAME)
        if name not in vars(module):
            others = (
                f"It has {', '.join(found)}; name one as FILE.py:NAME"
                if found
                else "It has no function of (shop, state)"
            )
            raise PolicyError(f"{Path(self.path).name} has no {name}. {others}")
        return vars(module)[name]


@dataclass(frozen=True)
class PolicyObject(PolicyFile):
    """A policy that a Python caller has handed over, where one in a file would stand. It has no text and no path."""

    policy: Any = field(repr=False, compare=False)

    def load(self) -> tuple[OwnPolicy | TreeSearch, str]:
        return as_policy(self.policy, self.label), ""


def _looks_like_a_policy(name: str, value: Any, module: types.ModuleType) -> bool:
    if isinstance(value, TreeSearch):
        return not name.startswith("_")
    if name.startswith("_") or getattr(value, "__module__", None) != module.__name__:
        return False
    if not inspect.isfunction(value):
        return inspect.isclass(value) and hasattr(value, "decide")
    parameters = inspect.signature(value).parameters.values()
    return sum(each.default is each.empty and each.name != "seed" for each in parameters) == 2
