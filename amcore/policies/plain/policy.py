"""A tree search with other pieces, as a policy. With none it is the compiled search."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from itertools import product
from random import Random
from typing import Any

from amcore.base.pacing import Cancelled
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.mcts.search import Searching, TreeSearch
from amcore.policies.own.adapter import PolicyError, failure, name_of
from amcore.policies.plain import search, variants
from amcore.policies.plain.model import Model
from amcore.policies.plain.traced import Traced

Piece = Callable[..., Any]

# Each piece with the paper's version, and what it is given before the search itself.
PIECES: dict[str, tuple[Piece, tuple[str, ...]]] = {
    "select": (search.uct, ("node",)),
    "widen": (search.few_outcomes, ("choice",)),
    "rollout": (search.quick_rollout, ("state",)),
    "backup": (search.mean_backup, ("leaf", "profit")),
    "choose": (search.best_mean, ("root",)),
}
# Ours, by their word in a policy's name, with their plain names. A name takes at most one for each piece.
SHIPPED: dict[str, tuple[str, Piece, str]] = {
    "puct": ("select", variants.puct, "PUCT"),
    "thompson": ("select", variants.thompson, "Thompson sampling"),
    "greedy": ("select", variants.epsilon_greedy, "ε-greedy"),
    "widening": ("widen", variants.progressive_widening, "progressive widening"),
    "sound": ("rollout", variants.sound_rollout, "a sound rollout"),
    "max": ("backup", variants.max_backup, "a max backup"),
}


@dataclass(frozen=True)
class PlainSearch(TreeSearch):
    """A piece that is None is the paper's."""

    select: Piece | None = None
    widen: Piece | None = None
    rollout: Piece | None = None
    backup: Piece | None = None
    choose: Piece | None = None

    @property
    def __name__(self) -> str:
        return "search with " + " and ".join(map(name_of, own_pieces(self).values()))

    @contextmanager
    def started(self, shop: Shop, state: State, seed: int, record: bool = False) -> Iterator[Searching]:
        pieces: Any = {name: with_search(name, piece) for name, piece in own_pieces(self).items()}
        model = Model(shop, state, seed, sound=self.sound)
        model._kernels.tuning = model._kernels.tuning._replace(pruned=self.pruned)
        rng = Random(f"pieces {seed} {state.epoch}")
        traced = Traced(model, self.exploration, self.outcomes, **pieces, rng=rng, shared=self.shared)
        try:
            yield traced
        except (Cancelled, KeyboardInterrupt, GeneratorExit):
            raise
        except BaseException as error:
            raise PolicyError(f"At epoch {state.epoch}, a piece of the search raised {failure(error)}") from error
        finally:
            traced.close()


def own_pieces(policy: TreeSearch) -> dict[str, Piece]:
    return {name: piece for name in PIECES if (piece := getattr(policy, name, None))}


def piece_of(policy: TreeSearch, name: str) -> Piece:
    usual = variants.sound_rollout if name == "rollout" and policy.sound else PIECES[name][0]
    return own_pieces(policy).get(name, usual)


def with_search(name: str, piece: Any) -> Piece:
    """The piece as a function whose last argument is the search, which its author may have left out."""
    given = PIECES[name][1]
    for arguments, made in (((*given, "search"), piece), (given, lambda *all_of_them: piece(*all_of_them[:-1]))):
        try:
            inspect.signature(piece).bind(*arguments)
        except (TypeError, ValueError):
            continue
        return made
    raise PolicyError(f"{name} must be a function of ({', '.join(given)}, search), not {name_of(piece)}")


def with_pieces(policy: TreeSearch, **pieces: Piece | None) -> TreeSearch:
    """What is left as the paper has it stays compiled, and so does the sound rollout."""
    settings = {each.name: getattr(policy, each.name) for each in fields(TreeSearch)}
    if "rollout" in pieces:
        settings["sound"] = pieces["rollout"] is variants.sound_rollout
    own: dict[str, Any] = {
        name: piece
        for name, piece in (own_pieces(policy) | pieces).items()
        if piece is not None and piece is not PIECES[name][0] and piece is not variants.sound_rollout
    }
    for name, piece in own.items():
        with_search(name, piece)
    return PlainSearch(**settings, **own) if own else TreeSearch(**settings)


def tree_search(
    *,
    select: Piece | None = None,
    rollout: Piece | None = None,
    backup: Piece | None = None,
    widen: Piece | None = None,
    choose: Piece | None = None,
    budget: int = TreeSearch.budget,
    exploration: float = TreeSearch.exploration,
    outcomes: int = TreeSearch.outcomes,
) -> TreeSearch:
    """A policy: the paper's tree search, with these pieces in place of its own. See docs/own-search.md."""
    pieces = {"select": select, "rollout": rollout, "backup": backup, "widen": widen, "choose": choose}
    return with_pieces(TreeSearch(budget, exploration, outcomes), **pieces)


def combinations() -> list[tuple[str, ...]]:
    """The words of every search that the shipped pieces make, in their usual order."""
    for_each_piece = ([None, *(word for word in SHIPPED if SHIPPED[word][0] == name)] for name in PIECES)
    return [words for some in product(*for_each_piece) if (words := tuple(filter(None, some)))]


def shipped(words: tuple[str, ...]) -> TreeSearch:
    return with_pieces(TreeSearch(), **{SHIPPED[word][0]: SHIPPED[word][1] for word in words})
