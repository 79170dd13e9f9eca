"""Where every ordered piece is: ordered = to build + made here + delivered + cancelled + held + cannot be built."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from amcore.planning.backlog import Backlog
from amcore.shopfile.records import HELD, Line, Records


class Account(NamedTuple):
    ordered: int = 0
    to_build: int = 0  # waiting, or on a machine
    made_here: int = 0
    delivered: int = 0  # by the sheet, beyond those made here
    cancelled: int = 0  # by the sheet, or taken out
    held: int = 0  # the sheet has them on hold, or in production without a mark here
    cannot_be_built: int = 0  # no machine can take them

    @property
    def words(self) -> str:
        parts = [f"{number:,} {label.lower()}" for label, number in zip(LABELS[1:], self[1:]) if number]
        return f"{self.ordered:,} ordered = {' + '.join(parts) or 'none to build'}."


LABELS = tuple(name.replace("_", " ").capitalize() for name in Account._fields)


def accounts(records: Records, backlog: Backlog) -> dict[int, Account]:
    """Of the lines that the records hold, by id."""
    running, ids = records.running(), records.waiting_by_id()
    refused = Counter(ids[part.id].line for part in backlog.refused)
    found = {key: _account(line, running.get(key, []), refused[key]) for key, line in sorted(records.lines.items())}
    return {key: account for key, account in found.items() if account.ordered}


def _account(line: Line, running: list[int], refused: int) -> Account:
    made, coming = len(line.made), len(running) + len(line.waiting(running))
    rest = max(line.whole - made - coming, 0)
    delivered = min(line.delivered, rest)
    held = max(min(line.quantity - made - coming, rest - delivered), 0) if line.state == HELD else 0
    return Account(made + coming + rest, coming - refused, made, delivered, rest - delivered - held, held, refused)


def total(some: Iterable[Account]) -> Account:
    return Account(*map(sum, zip(*some)))
