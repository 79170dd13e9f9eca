"""What a sheet says of a whole line: that it is cancelled, finished, running or on hold."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from amcore.files.notes import ASSUMED, DOUBT
from amcore.files.sheets import cells
from amcore.files.sheets.headers import first_words, recognise, words_of
from amcore.files.sheets.reading import IGNORE, Reading
from amcore.files.sheets.tables import column_of

CANCELLED, DONE, RUNNING, HELD = "cancelled", "done", "running", "on hold"  # of several, the first counts
OF_ORDER, OF_LINE = "order", "line"  # answers: a column is the status of a row's whole order, or of its own line

# In lower case and without accents, spaces or hyphens.
_SHIPPED = "(fully)?(shipped|delivered|fulfilled|dispatched|invoiced)|sent|(aus)?geliefert|versendet|versandt|已发货"
_STATUSES = {
    CANCELLED: "(order|fully)?(cancel+ed|void(ed)?|deleted|rejected|refunded|returned|restocked)|cancel|storn.+|"
    "annul.+|已取消",
    DONE: f"{_SHIPPED}|completed?|done|closed|printed|finished|built|made|produced|collected|tobill|"
    "ready(toship|forpickup|forcollection)|fertig|erledigt|abgeschlossen|gedruckt|termine|livre|expedie|terminado|"
    "entregado|已完成|完成|已打印",
    RUNNING: "(now)?(printing|running|building|started)|in(progress|process|production|work|build|print)|wip|"
    "on(the)?(machine|printer)|postprocessing|heattreatment|finishing|qc|inspection|in(arbeit|produktion|fertigung|"
    "bearbeitung)|imdruck|lauft|druckt|encours|enproduction|enproceso|打印中|生产中|进行中",
    HELD: "(on|credit|customer)?hold|held|holded|paused|blocked|suspended|stopped|draft|quoted?|quotation(sent)?|"
    "(awaiting|waitingfor|pending)(approval|customer|files?|payment)|gesperrt|pausiert|angehalten|zuruckgestellt|"
    "angebot|bloque|suspendu|enpausa|暂停",
}
_WAITING = re.compile(
    "open|new|todo|queued?|pending|waiting|(back)?ordered|confirmed|released|approved|ready|planned|scheduled|paid|"
    "active|authori[sz]ed|processing|sales?(order)?|todeliver(andbill)?|mixed|un(fulfilled|shipped|paid)|"
    "not(started|delivered|shipped)|offen|neu|freigegeben|geplant|ouvert|待.*"
)
_PARTLY = re.compile("part(ial|ly).*|teil.*")
_TELLING = re.compile("cancel+ed|storniert|refunded|shipped|delivered|onhold")  # under any header
# Headers
_STATUS = re.compile("status|statut|estado|状态")
_OF_WORK = re.compile(
    "order|line|item|deliver|ship|fulfil|production|print|build|job|liefer|auftrag|fertigung|position"
)
_OF_MONEY = re.compile("financ|invoic|bill|pay|refund|rechnung|zahlung")
_OF_LINE, _OF_ORDER = re.compile("line|item|position|part"), re.compile("order|auftrag|financ|pay")
_VOIDED = re.compile("(is)?(cancel+(ed|ation)?|refunded|returned|void(ed)?|storniert|storno)")
# Not "Heat treatment" or "Inspection", where a tick says that it is needed.
_TICKED = re.compile(
    "shipped|delivered|dispatched|printed|done|completed?|closed|started|(on)?hold|geliefert|versendet|gedruckt|erledigt"
)
_YES, _NO = re.compile("(?i)y(es)?|x|true|ja|oui|[✓✔]"), re.compile("(?i)no?|false|0|nein")


class Status(NamedTuple):
    word: str
    is_weak: bool = False  # it may speak of a first shipment, and so gives way to a count of what is open
    is_billed: bool = False  # some shops invoice before they ship, so it gives way to any count


@lru_cache(maxsize=1024, typed=True)
def status_of(cell: object) -> str:
    """One of the four, or nothing."""
    word = first_words(cell)
    return next((status for status, words in _STATUSES.items() if re.fullmatch(words, word)), "")


def by_row(reading: Reading) -> dict[int, Status]:
    """From all columns of statuses, and from dates and ticks in columns such as "Shipped"."""
    said: list[tuple[int, Status]] = [(row, Status(CANCELLED)) for row in _voided(reading)]
    for header, column in _columns(reading):
        is_money = _OF_MONEY.search(_joined(header))
        for row, cell in column.items():
            if (word := status_of(cell)) and not (is_money and word in (DONE, RUNNING)):
                text = first_words(cell)
                said.append((row, Status(word, bool(re.fullmatch(_SHIPPED, text)), text.endswith("invoiced"))))
    partly = partly_delivered(reading)
    for at in reading.spare():
        if _TICKED.fullmatch(header := _joined(reading.table.header[at])):
            marks = column_of(reading.table.rows, at)
            ticked = [row for row, mark in marks.items() if _is_tick(mark)]
            word = status_of(header)
            said += [(row, Status(word, word == DONE)) for row in ticked if row not in partly]
            reading.consulted.update([at] * bool(ticked))
    return dict(sorted(said, key=lambda each: _rank(each[1]), reverse=True))


def _rank(status: Status) -> tuple[bool, bool, int]:
    return status.is_billed, status.is_weak, list(_STATUSES).index(status.word)


def _joined(header: str) -> str:
    return "".join(word for word in words_of(header) if word not in ("on", "at", "date", "am"))


def _is_tick(cell: Any) -> bool:
    return bool(cells.is_date(cell) or cells.coded_dates([cell]) or _YES.fullmatch(str(cell)))


def _voided(reading: Reading) -> Iterator[int]:
    """A number in a column such as "Cancelled" counts pieces, which may not be all."""
    for at, header in enumerate(reading.table.header):
        column, answer = column_of(reading.table.rows, at), reading.answers.get(f"count:{header}")
        if _VOIDED.fullmatch(_joined(header)) and answer != IGNORE:
            filled = {row: cell for row, cell in column.items() if not cells.is_placeholder(cell)}
            marked = {row: cell for row, cell in filled.items() if not _NO.fullmatch(str(cell))}
            marked = {r: c for r, c in marked.items() if answer == OF_LINE or _is_tick(c) or not cells.is_number(c)}
            reading.consulted.update([at] * bool(marked or not any(map(cells.is_number, filled.values()))))
            for row, first in reading.first_lines.items():
                if row in marked or (cells.is_date(marked.get(first)) and _is_by_order(reading, column)):
                    yield row


def _is_by_order(reading: Reading, column: dict[int, Any]) -> bool:
    return all(reading.first_lines.get(row, row) == row for row in column)


def _columns(reading: Reading) -> Iterator[tuple[str, dict[int, Any]]]:
    """Each with its header. A status of a whole order is carried down to its lines."""
    for at in reading.spare():
        header, column = reading.table.header[at], column_of(reading.table.rows, at)
        name, answer = "".join(words_of(header)), reading.answers.get(f"count:{header}")
        is_known = recognise(header).kind == "status" or (
            _STATUS.search(name) and (_OF_WORK.search(name) or _OF_MONEY.search(name))
        )
        if not is_known and answer not in (OF_ORDER, OF_LINE):
            tells = status_of if _STATUS.search(name) else lambda cell: _TELLING.fullmatch(first_words(cell))
            texts = (
                () if answer or _TICKED.fullmatch(name) or _VOIDED.fullmatch(name) else dict.fromkeys(column.values())
            )
            if not reading.is_plan or not (cell := next(filter(tells, texts), None)):
                continue
            choices = {OF_LINE: "Yes, it is the line's status", IGNORE: "No, leave it out"}
            answer = reading.ask(
                header, f"Does “{str(cell)[:30]}” in column {header} keep a line from being built?", choices
            )
        reading.consulted.add(at)
        if answer != IGNORE:
            yield header, _carried(reading, header, column) | column


def _carried(reading: Reading, header: str, column: dict[int, Any]) -> dict[int, Any]:
    firsts, name = reading.first_lines, "".join(words_of(header))
    later = {row: column[first] for row, first in firsts.items() if row not in column and status_of(column.get(first))}
    answer = reading.answers.get(f"count:{header}")
    if not later or answer == OF_LINE or (not answer and (_OF_LINE.search(name) or not _is_by_order(reading, column))):
        return {}
    is_outline = not later.keys() & next(iter(reading.helpers("order")), {}).keys()  # an order's cells stand only once
    is_shopify = any(each.lower().startswith("lineitem") for each in reading.table.header)
    if reading.is_plan and not (answer or is_outline or is_shopify or _OF_ORDER.search(name)):
        row, choices = min(later), {OF_LINE: "Only for its own line", OF_ORDER: "For all lines of the order"}
        question = f"{header} is empty in row {row}. Does “{str(later[row])[:30]}” in row {firsts[row]} hold"
        if reading.ask(header, f"{question} only for its own line, or for its whole order?", choices) != OF_ORDER:
            return {}
    reading.note(ASSUMED, f"An empty {header} was taken from the order's first line", later)
    return later


def partly_delivered(reading: Reading) -> set[int]:
    columns = (column for header, column in _columns(reading) if not _OF_MONEY.search(_joined(header)))
    return {row for column in columns for row, cell in column.items() if _PARTLY.fullmatch(first_words(cell))}


def note_unknown(reading: Reading, rows: Collection[int]) -> None:
    for _, column in (each for each in _columns(reading) if not _OF_MONEY.search(_joined(each[0]))):
        odd = {row: str(column[row])[:30] for row in rows if row in column and not status_of(column[row])}
        odd = {
            r: text for r, text in odd.items() if not any(it.fullmatch(first_words(text)) for it in (_WAITING, _PARTLY))
        }
        words = ", ".join(f"“{word}”" for word in sorted(set(odd.values()))[:8])
        reading.note(DOUBT, f"Planned, though it is not clear whether {words} means still to be made", odd)
