"""How many of each row's pieces are open, delivered and cancelled. A column that may say so is used or asked about.

Only a plan needs this: to a simulation or a history, a finished order is an order too.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from amcore.files.errors import Ambiguous
from amcore.files.notes import ASSUMED, DOUBT, Offer
from amcore.files.sheets import cells, statuses
from amcore.files.sheets.headers import own_words, recognise, words_of
from amcore.files.sheets.packs import pieces_per_unit
from amcore.files.sheets.reading import IGNORE, Reading, Tally
from amcore.files.sheets.statuses import CANCELLED, DONE, OF_LINE, Status
from amcore.files.sheets.tables import column_of
from amcore.files.sheets.values import decimal_mark

ORDERED, OPEN, DELIVERED, PER_UNIT = "ordered", "open", "delivered", "per-unit"
MEANINGS = {  # the answers to "count:HEADER"
    ORDERED: "The pieces ordered",
    OPEN: "Those still to be made",
    DELIVERED: "Those made or delivered",
    CANCELLED: "Those cancelled",
    PER_UNIT: "The pieces in each unit ordered",
    IGNORE: "Nothing that changes the count",
}
_RETURNED = "returned"

_QUANTITY = {"qty", "quantity", "qte", "quantite", "pcs", "pieces", "units", "count", "parts", "menge", "anzahl", "stk"}
_QUANTITY |= {"copies"}
# Headers, less the word for a quantity that most of them have.
_NAMES = {
    OPEN: "(still|left|yet)?to(be)?(deliver|ship|make|made|produce|print|build|do)(ed|d)?|(order)?open|remaining|"
    "outstanding|left|backlog|unshipped|undelivered|unfulfilled|fulfillable|offene?(menge)?|rest(menge)?|restante?|"
    "nochzu(liefern|fertigen)|未交数量|剩余数量",
    DELIVERED: "(already)?(delivered|shipped|fulfilled|dispatched|made|produced|printed|built|done|completed?|"
    "finished)|geliefert(e|emenge)?|liefermenge|gefertigt|gedruckt|fertig|livree?|已交数量|已完成数量",
    CANCELLED: "cancel+(ed|ations?)?|refund(ed|s)?|void(ed)?|storn(o|iert|ierte)(menge)?|annulee?s?|取消数量",
    _RETURNED: "return(ed|s)?|retoure(n|nmenge)?|退货数量",
    PER_UNIT: "(uom)?conversionfactor|(pack|box|set)size|per(pack|box|set|kit|unit|uom)",
    IGNORE: "(to)?(invoiced?|bill(ed)?)|berechnet|fakturiert",
}
_IF_COUNTED = {OPEN: "balance|due|pending", DELIVERED: "delivery|ship"}  # without such a word, these are money or dates
_BACKORDER = re.compile("backorder(ed)?")  # what is open, unless other columns say so
_HINTS = re.compile(
    "shipped|delivered|cancel.*|refund.*|return(ed|s)|scrap.*|reject.*|spares?|sets|off|.*menge|.*数量|"
    "backorder(ed)?|(lot|batch)size"
)
_NO_PIECES = {"amount", "price", "value", "cost", "tax", "fee", "rate", "id", "code", "days", "week", "by"}
_NO_PIECES |= {"layer", "layers", "triangle", "plate", "weight", "kg", "g", "percent"}

Numbers = dict[int, float]  # by row


def tally(reading: Reading, rows: Collection[int], said: Mapping[int, Status], takes_all: bool) -> dict[int, Tally]:
    """With `takes_all`, only what is cancelled comes off."""
    quantity = reading.columns.get("quantity")
    ordered = _numbers(reading, quantity.position) if quantity else {}
    live = dict.fromkeys(row for row in rows if row not in said or said[row].is_weak or takes_all)
    found = _columns(reading, ordered, live)
    if quantity and re.fullmatch(_NAMES[OPEN], _bare(quantity.header)):
        found[OPEN], ordered = {quantity.header: ordered}, {}
    ordered = next(iter(found[ORDERED].values()), ordered)
    still_open = {} if takes_all and ordered else next(iter(found[OPEN].values()), {})
    reading.only_open, tallies = bool(still_open and not ordered), {}
    per_unit = pieces_per_unit(reading, rows, live, next(iter(found[PER_UNIT].values()), {}))
    for row in rows:
        whole = max(ordered.get(row, still_open.get(row, 1)), still_open.get(row, 0))
        delivered = 0 if takes_all else max((column.get(row, 0) for column in found[DELIVERED].values()), default=0)
        cancelled = sum(abs(column.get(row, 0)) for column in found[CANCELLED].values()) if row in ordered else 0
        if reading.only_open or (row in still_open and not cancelled):
            left = still_open.get(row, whole)
        else:
            left = min(whole - delivered - cancelled, still_open.get(row, whole))
        total, rest, void = (math.ceil(max(it, 0) * per_unit[row] - 1e-6) for it in (whole, left, cancelled))
        status, is_counted = said.get(row, Status("")), row in still_open or (delivered and rest)
        gives_way = (status.is_weak and is_counted) or (status.is_billed and found[DELIVERED])
        word = "" if gives_way or (takes_all and status.word != CANCELLED) else status.word
        void = min(void, total - rest) + rest * (word == CANCELLED)
        tallies[row] = Tally(total, 0 if word in (DONE, CANCELLED) else rest, void, word, per_unit[row])
    _remark(reading, found, tallies, said)
    return tallies


def _remark(
    reading: Reading, found: dict[str, dict[str, Numbers]], tallies: dict[int, Tally], said: Mapping[int, Status]
) -> None:
    quantity = reading.columns.get("quantity")
    planned = {row: each for row, each in tallies.items() if not each.status}
    headers = [*found[OPEN]][:1] or [f"{quantity.header if quantity else 1} less {' or '.join(found[DELIVERED])}"]
    offer = Offer("Plan the whole quantity", "column:quantity", quantity.header) if quantity else None
    fewer = [row for row, each in planned.items() if each.open < each.ordered - each.cancelled]
    reading.note(DOUBT, f"Only what is open is planned, by {headers[0]}", fewer, offer)
    cancelled = [row for row, each in planned.items() if each.cancelled]
    reading.note(ASSUMED, f"The pieces under {' and '.join(found[CANCELLED])} are not planned", cancelled)
    shipped = [row for row, each in planned.items() if each.open and row in said and said[row].is_weak]
    reading.note(DOUBT, "Called shipped or invoiced, but the counts leave some open, and those are planned", shipped)
    if not found[OPEN] and not found[DELIVERED]:
        partly = statuses.partly_delivered(reading) & planned.keys()
        reading.note(DOUBT, "Partly delivered, but no column says how many, so all are planned", partly)


def _bare(header: str) -> str:
    return "".join(word for word in own_words(header) if word not in (*_QUANTITY, "no", "number", "of"))


def _numbers(reading: Reading, at: int) -> Numbers:
    column = {row: cell for row, cell in column_of(reading.table.rows, at).items() if cells.is_number(cell)}
    mark = decimal_mark(reading, reading.table.header[at], column)
    return {row: cells.number(cell, mark)[0] for row, cell in column.items()}


def _columns(reading: Reading, ordered: Numbers, live: Collection[int]) -> dict[str, dict[str, Numbers]]:
    """The spare columns that count pieces, by their meaning and their header."""
    guesses, found = dict[int, str](), defaultdict[str, dict[str, Numbers]](dict)
    for at in reading.spare():
        column = [cell for cell in column_of(reading.table.rows, at).values() if not cells.is_placeholder(cell)]
        if (guess := _guess(reading, reading.table.header[at])) is not None and any(map(cells.is_number, column)):
            guesses[at] = guess
    for at, guess in guesses.items():
        header, numbers = reading.table.header[at], _numbers(reading, at)
        dates = {row for row, it in numbers.items() if it > ordered.get(row, 0) and cells.coded_dates([it])}
        numbers = {row: number for row, number in numbers.items() if row not in dates}
        if _BACKORDER.fullmatch(_bare(header)):
            guess = IGNORE if {OPEN, DELIVERED} & {*guesses.values()} else OPEN
        if not numbers or (guess == CANCELLED and any(number % 1 for number in numbers.values())):  # dates, or money
            continue
        reading.consulted.add(at)
        others = [_numbers(reading, other) for other in guesses if guesses[other] == DELIVERED]
        meaning = _settle(
            reading, header, guess, {row: numbers[row] for row in live if row in numbers}, ordered, others
        )
        if meaning == OPEN and found[OPEN] and numbers not in found[OPEN].values():
            meaning = _ask(reading, header)
        found[meaning] = {header: numbers} | found[meaning]
        for row, cell in column_of(reading.table.rows, at).items() if meaning in (OPEN, DELIVERED) else ():
            if row in live and re.match(r"\d", str(cell)) and not (cells.is_number(cell) or cells.is_date(cell)):
                reading.fault(row, header, f"{str(cell)[:30]!r} is not a number")
    if found[IGNORE]:
        reading.note(ASSUMED, f"These columns do not change how many are built: {', '.join(found[IGNORE])}.")
    return found


def _guess(reading: Reading, header: str) -> str | None:
    """Empty where the column may count pieces, but its header does not say which. None where it does not."""
    words, bare = set(own_words(header)), _bare(header)
    if (answer := reading.answers.get(f"count:{header}")) in MEANINGS:
        return answer
    for meaning, names in (*_NAMES.items(), *(_IF_COUNTED.items() if words & _QUANTITY else ())):
        if re.fullmatch(names, bare):
            return meaning
    if (kind := recognise(header).kind) == "quantity" or bare == "ordered":
        return ORDERED
    if kind or words & _NO_PIECES or "%" in header:
        return None
    return "" if words & _QUANTITY or any(map(_HINTS.fullmatch, (*words, bare))) else None


def _settle(
    reading: Reading, header: str, guess: str, numbers: Numbers, ordered: Numbers, delivered: list[Numbers]
) -> str:
    """The column's meaning: the user's, or else the guess where the `numbers` bear it out. Otherwise it asks."""
    quantity = reading.columns.get("quantity")
    if (answer := reading.answers.get(f"count:{header}")) in (*MEANINGS, OF_LINE):
        return answer
    if "column:quantity" in reading.answers and guess not in (PER_UNIT, CANCELLED):  # less only what is cancelled
        return IGNORE
    filled = {row: abs(number) for row, number in numbers.items() if number}
    is_tick = set(filled.values()) == {1} and any(ordered.get(row, 1) > 1 for row in filled)
    if quantity and is_tick and "".join(words_of(header)) in ("open", "offen"):
        question = f"Column {header} holds only 0 and 1. Which column has the number of copies to make?"
        raise Ambiguous(question, "column:quantity", {name: name for name in (quantity.header, header)})
    if guess == CANCELLED and is_tick and not _QUANTITY & {*words_of(header)}:
        choices = {CANCELLED: "One piece", OF_LINE: "The whole line"}
        return reading.ask(header, f"Does a 1 in column {header} cancel one piece, or the whole line?", choices)
    if guess in (CANCELLED, _RETURNED) and any(number > ordered.get(row, 1) for row, number in filled.items()):
        return _ask(reading, header)
    if guess == _RETURNED:
        if any(
            number <= each.get(row, 0) < ordered.get(row, 1) for each in delivered for row, number in filled.items()
        ):
            choices = {IGNORE: "They are among those delivered", CANCELLED: "They come off as well"}
            return reading.ask(header, f"Are the pieces under {header} counted among the delivered ones?", choices)
        return CANCELLED
    if guess == ORDERED and quantity and not re.fullmatch(_NAMES[OPEN], _bare(quantity.header)):
        return IGNORE if all(ordered.get(row) == number for row, number in numbers.items()) else _ask(reading, header)
    return guess or (_ask(reading, header) if filled else IGNORE)


def _ask(reading: Reading, header: str) -> str:
    return reading.ask(header, f"Column {header} may change how many pieces are built. What does it count?", MEANINGS)
