"""Running a user's function as a policy: it names the parts, and we find the layout or say what went wrong."""

import inspect
import linecache
import sys
import sysconfig
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import FrameType
from typing import Any

from amcore.base.limits import InputError
from amcore.base.pacing import Cancelled
from amcore.base.words import count, some_of
from amcore.model.part import Part, mixed_materials
from amcore.model.shop import Shop
from amcore.model.state import Decision, Layout, State
from amcore.nesting.batches import FULL_LISTING, Menu
from amcore.nesting.layouts import layout_of
from amcore.nesting.skyline import nest
from amcore.policies.deadline.policy import Deadline
from amcore.policies.mcts.search import TreeSearch

NO_REASON = "the policy gave no reason"
_NOT_THE_USERS = (str(Path(__file__).parents[2]), *(sysconfig.get_path(name) for name in ("stdlib", "purelib")))


class PolicyError(InputError):
    """A policy of your own failed, or asked for the impossible. The original exception is its `__cause__`."""


def name_of(policy: object) -> str:
    return str(getattr(policy, "__name__", "search" if isinstance(policy, TreeSearch) else type(policy).__name__))


def failure(error: BaseException) -> str:
    """With the last line of the user's own that led to it."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if not frame.filename.startswith(_NOT_THE_USERS)] or frames
    where = _where(own[-1].filename, own[-1].lineno or 0) if own else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())[:200]}".removesuffix(": ") + where


def _where(file: str, line: int) -> str:
    source = linecache.getline(file, line).strip()[:120]
    return f" ({Path(file).name}, line {line}{': ' if source else ''}{source})"


def as_policy(policy: Any, name: str = "") -> "OwnPolicy | TreeSearch":
    """A search from `tree_search` is a policy already."""
    return policy if isinstance(policy, TreeSearch) else OwnPolicy(policy, name)


class OwnPolicy:
    """For a function of (shop, state), or an object or class with such a `decide`. It may also take a `seed`."""

    def __init__(self, policy: Any, name: str = "") -> None:
        self.name = name or name_of(policy)
        try:
            made: Any = policy() if inspect.isclass(policy) else policy
        except Exception as error:
            raise PolicyError(f"{self.name} could not be made: {failure(error)}") from error
        self._decide: Any = getattr(made, "decide", None) or made
        try:
            signature = inspect.signature(self._decide)
            self.random = "seed" in signature.parameters
            signature.bind(None, None, **({"seed": 0} if self.random else {}))
        except (TypeError, ValueError):
            raise PolicyError(f"{self.name} must be a function of (shop, state), or have such a decide") from None

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        called: list[FrameType] = []
        try:
            answer = self._call(shop, state, seed, called)
            has_reason = isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], str)
            chosen, reason = answer if has_reason else (answer, NO_REASON)
            parts = list(chosen) if isinstance(chosen, Iterable) and not isinstance(chosen, str) else chosen
        except (KeyboardInterrupt, Cancelled):
            raise
        except BaseException as error:
            raise PolicyError(f"{self._context(state)} raised {failure(error)}") from error
        try:
            layout = _layout(shop, state, parts)
        except InputError as problem:
            where = _where(called[0].f_code.co_filename, called[0].f_lineno) if called else ""
            raise PolicyError(f"{self._context(state)} {problem}{where}") from None
        if state.must_build and not layout:
            return Decision(Deadline().decide(shop, state, seed).layout, "the policy would wait, but no order can come")
        return Decision(layout, " ".join(reason.split())[:300].rstrip(".") or NO_REASON)

    def _call(self, shop: Shop, state: State, seed: int, called: list[FrameType]) -> Any:
        """It keeps the function's frame, which afterwards knows the line that returned."""

        def note(frame: FrameType, event: str, _: object) -> None:
            if event == "call":
                called.append(frame)
                sys.setprofile(None)

        watching = sys.getprofile() is None
        try:
            if watching:
                sys.setprofile(note)
            return self._decide(shop, state, seed=seed) if self.random else self._decide(shop, state)
        finally:
            if watching:
                sys.setprofile(None)

    def _context(self, state: State) -> str:
        queue = some_of([part.id for part in state.queue], 8)
        return f"At epoch {state.epoch}, with {queue} waiting, {self.name}"


def _layout(shop: Shop, state: State, parts: Any) -> Layout:
    if parts is None or (isinstance(parts, list) and not parts):
        return ()
    if odd := [each for each in parts if not isinstance(each, Part)] if isinstance(parts, list) else [parts]:
        what = f"a list that holds {odd[0]!r:.40}" if isinstance(parts, list) else f"{parts!r:.40}"
        raise InputError(f"returned {what}, where a list of waiting parts, or none, was expected")
    waiting = {part.id: part for part in state.queue}
    if absent := [part.id for part in parts if waiting.get(part.id) != part]:
        raise InputError(f"chose {some_of(absent)}, which is not waiting")
    ids = [part.id for part in parts]
    if len(set(ids)) < len(ids):
        raise InputError(f"chose {next(name for name in ids if ids.count(name) > 1)} twice")
    if materials := mixed_materials(parts):
        raise InputError(f"put {materials} on one plate")
    if layout := nest(shop, parts) or _as_listed(shop, state, parts) or layout_of(shop, parts):
        return layout
    share = sum(part.area for part in parts) / shop.machine.area
    raise InputError(
        f"chose {count(len(parts), 'part')} that do not fit on the plate, covering {share:.0%}: {some_of(ids, 8)}"
    )


def _as_listed(shop: Shop, state: State, parts: list[Part]) -> Layout:
    """A feasible batch may be known to fit only as a part of a larger one."""
    if len(parts) <= FULL_LISTING // 2:  # the exact packer decides these at once
        return ()
    menu = Menu(shop, state.queue)
    row = menu.find([state.queue.index(part) for part in parts])
    return () if row is None else menu.layout(row)
