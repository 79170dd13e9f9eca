"""What is still to be made. Only a plan asks this: to a simulation or a history, a finished order is an order too."""

import re
from collections.abc import Collection
from typing import Any

from amcore.files.errors import Ambiguous
from amcore.files.notes import ASSUMED, DOUBT, Offer
from amcore.files.sheets import cells
from amcore.files.sheets.headers import words_of
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.tables import column_of

# Statuses, in lower case and without accents, spaces or hyphens.
_STATUSES = {
    "done": "(fully)?(shipped|delivered|fulfilled|dispatched|invoiced)|completed?|done|closed|printed|finished|"
    "built|made|produced|sent|collected|ready(toship|forpickup|forcollection)|(aus)?geliefert|versendet|versandt|"
    "fertig|erledigt|abgeschlossen|gedruckt|termine|livre|expedie|terminado|entregado|已完成|完成|已发货|已打印",
    "running": "(now)?(printing|running|building|started)|in(progress|process|production|work|build|print)|wip|"
    "on(the)?(machine|printer)|postprocessing|heattreatment|finishing|qc|inspection|in(arbeit|produktion|fertigung|"
    "bearbeitung)|imdruck|lauft|druckt|encours|enproduction|enproceso|打印中|生产中|进行中",
    "on hold": "(on|credit|customer)?hold|held|paused|blocked|suspended|stopped|draft|quoted?|quotation|"
    "(awaiting|waitingfor|pending)(approval|customer|files?|payment)|gesperrt|pausiert|angehalten|zuruckgestellt|"
    "angebot|bloque|suspendu|enpausa|暂停",
}
_WAITING = re.compile(
    "open|new|todo|queued?|pending|waiting|ordered|confirmed|released|approved|ready|planned|scheduled|paid|active|"
    "un(fulfilled|shipped|paid)|notstarted|part(ial|ly).*|offen|neu|freigegeben|geplant|teil.*|ouvert|待.*"
)
# Headers, less the word for a quantity that most of them have.
_QUANTITY = {"qty", "quantity", "qte", "quantite", "pcs", "pieces", "units", "count", "parts", "menge", "anzahl", "stk"}
_OPEN = re.compile(
    "(still|left|yet)?to(be)?(deliver|ship|make|made|produce|print|build|do)(ed|d)?|(order)?open|remaining|outstanding|"
    "left|backlog|backorder(ed)?|unshipped|undelivered|unfulfilled|fulfillable|offene?(menge)?|rest(menge)?|restante?|"
    "nochzu(liefern|fertigen)|未交数量|剩余数量"
)
_OPEN_IF_COUNTED = re.compile("balance|due|pending")  # without a word for a quantity, these are money or dates
_MADE = re.compile(
    "(already)?(delivered|shipped|fulfilled|dispatched|made|produced|printed|built|done|completed?|finished)|"
    "geliefert(e|emenge)?|liefermenge|gefertigt|gedruckt|fertig|livree?|已交数量|已完成数量"
)
# Not "Heat treatment" or "Inspection", where a tick says that it is needed.
_TICKED = re.compile(
    "shipped|delivered|printed|done|completed?|started|(on)?hold|geliefert|versendet|gedruckt|erledigt"
)
_YES = re.compile("(?i)y(es)?|x|true|ja|oui|[✓✔]")


def status_of(cell: object) -> str:
    """One of the three, or nothing. A remark may follow, as in "On hold: no powder"."""
    word = "".join(words_of(re.split(r"[:(,;/]| [-–] ", str(cell)[:100])[0]))
    return next((status for status, words in _STATUSES.items() if re.fullmatch(words, word)), "")


def by_status(reading: Reading, first_lines: dict[int, int]) -> dict[str, list[int]]:
    """The rows of each status. A date or a tick in a column such as "Shipped" counts too."""
    found: dict[str, list[int]] = {status: [] for status in _STATUSES}
    for column in reading.helpers("status"):
        by_order = column.keys() == set(first_lines.values())
        for row, first in first_lines.items():
            if status := status_of(column.get(first if by_order else row, "")):
                found[status].append(row)
    for at in reading.spare():
        words = [word for word in words_of(reading.table.header[at]) if word not in ("on", "at", "date", "am")]
        if _TICKED.fullmatch(header := "".join(words)) and (status := status_of(header)):
            marks = column_of(reading.table.rows, at)
            rows = [
                row for row in first_lines if cells.is_date(mark := marks.get(row, "")) or _YES.fullmatch(str(mark))
            ]
            found[status] += rows
            reading.consulted.update([at] * bool(rows))
    return found


def note_unknown_statuses(reading: Reading, rows: Collection[int]) -> None:
    for column in reading.helpers("status"):
        odd = {row: str(column[row])[:30] for row in rows if row in column and not status_of(column[row])}
        odd = {row: text for row, text in odd.items() if not _WAITING.fullmatch("".join(words_of(text)))}
        words = ", ".join(f"“{word}”" for word in sorted(set(odd.values()))[:8])
        reading.note(DOUBT, f"Planned, though it is not clear whether {words} means still to be made", odd)


def open_quantities(reading: Reading) -> dict[int, float]:
    """By row, where the sheet says how many are open, or how many have been made."""
    if "column:quantity" in reading.answers:
        return {}
    ordered, still_open, made = reading.columns.get("quantity"), _counts(reading, _OPEN), _counts(reading, _MADE)
    if ordered and _OPEN.fullmatch(_bare(ordered.header)):
        return {}
    whole = {row: cells.plain_number(cell) for row, cell in reading.cells.get("quantity", {}).items()}
    found: dict[int, float] = {}
    for column in made.values() if ordered else ():
        for row, done in column.items():
            if (total := whole.get(row)) is not None:
                found[row] = max(min(found.get(row, total), total - done), 0)
    headers = [f"{ordered.header} less {' or '.join(made)}"] if found and ordered else []
    for header, column in list(still_open.items())[:1]:
        if ordered and max(column.values()) == 1 and any((whole.get(row) or 0) > 1 for row in column if column[row]):
            _require_a_count(header, ordered.header)
        found, headers = found | column, [header]
    if changed := [row for row, number in found.items() if number != whole.get(row, 1)]:
        offer = Offer("Plan the whole quantity", "column:quantity", ordered.header) if ordered else None
        reading.note(DOUBT if ordered else ASSUMED, f"Only what is open is planned, by {headers[0]}", changed, offer)
    return found


def lists_only_open(reading: Reading) -> bool:
    """Whether the sheet says how many are open, but not how many were ordered."""
    column = reading.columns.get("quantity")
    return bool(_OPEN.fullmatch(_bare(column.header)) if column else reading.open)


def _require_a_count(header: str, ordered: str) -> None:
    """A column of ones and zeros called "Open" may be a tick."""
    if "".join(words_of(header)) in ("open", "offen"):
        question = f"Column {header} holds only 0 and 1. Which column has the number of copies to make?"
        raise Ambiguous(question, "column:quantity", {name: name for name in (ordered, header)})


def _bare(header: str) -> str:
    return "".join(word for word in words_of(header) if word not in _QUANTITY)


def _counts(reading: Reading, names: re.Pattern[str]) -> dict[str, dict[int, float]]:
    """The spare columns with such a name that hold whole numbers, by header."""
    found = {}
    for at in reading.spare():
        header = reading.table.header[at]
        counted = names is _OPEN and _QUANTITY & {*words_of(header)} and _OPEN_IF_COUNTED.fullmatch(_bare(header))
        if counted or names.fullmatch(_bare(header)):
            filled = {r: c for r, c in column_of(reading.table.rows, at).items() if not cells.is_placeholder(c)}
            numbers = {row: number for row, cell in filled.items() if (number := _count(cell)) is not None}
            if 2 * len(numbers) > len(filled):
                found[header] = numbers
                reading.consulted.add(at)
    return found


def _count(cell: Any) -> float | None:
    """Not a date that is written as a number."""
    number = None if cells.coded_dates([cell]) else cells.plain_number(cell)
    return max(number, 0) if number is not None and number % 1 == 0 else None
