"""A policy in a Python file. Only the command line's flags lead here: never an upload, a URL or a saved scenario."""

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
from amcore.policies.own.adapter import OwnPolicy, PolicyError, failure

USUAL_NAME = "policy"


def is_file_spec(spec: str) -> bool:
    return spec.endswith(".py") or spec.rpartition(":")[0].endswith(".py")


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
        path, _, name = (spec, "", "") if spec.endswith(".py") else spec.rpartition(":")
        try:
            text = importlib.util.decode_source(Path(path).read_bytes())
        except (OSError, UnicodeError, SyntaxError) as error:
            raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None
        return cls(label or spec, name, text, str(Path(path).resolve()))

    def reread(self) -> "PolicyFile":
        return self.read(f"{self.path}:{self.name}" if self.name else self.path, self.label)

    def load(self) -> tuple[OwnPolicy, str]:
        """The policy and its first line of documentation. The file is run afresh, so no run sees another's state."""
        module = types.ModuleType(f"amcore_policy_{hashlib.sha256(self.text.encode()).hexdigest()[:12]}")
        module.__file__, sys.modules[module.__name__] = self.path, module  # dataclasses look their module up
        linecache.cache[self.path] = len(self.text), None, self.text.splitlines(True), self.path
        if (folder := str(Path(self.path).parent)) not in sys.path:
            sys.path.append(folder)
        try:
            exec(compile(self.text, self.path, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise PolicyError(f"{self.label} could not be loaded: {failure(error)}") from error
        policy = self._find(module)
        return OwnPolicy(policy, self.label), (inspect.getdoc(policy) or "").partition("\n")[0]

    def _find(self, module: types.ModuleType) -> Any:
        found = [name for name, value in vars(module).items() if _looks_like_a_policy(name, value, module)]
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

    def load(self) -> tuple[OwnPolicy, str]:
        return OwnPolicy(self.policy, self.label), ""


def _looks_like_a_policy(name: str, value: Any, module: types.ModuleType) -> bool:
    if name.startswith("_") or getattr(value, "__module__", None) != module.__name__:
        return False
    if not inspect.isfunction(value):
        return inspect.isclass(value) and hasattr(value, "decide")
    parameters = inspect.signature(value).parameters.values()
    return sum(each.default is each.empty and each.name != "seed" for each in parameters) == 2
