"""Recognising a column, and its unit, by its header."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from amcore.files.units import UNIT_OF, UNITS, is_currency, tidy_unit
from amcore.model.part import SIDES

FIELDS = ("id", "arrival", *SIDES, "volume", "support", "due", "price", "quantity", "file", "material")
SURE = 1  # the last rank at which a header is believed whatever its cells hold

# By kind, with a bar between ranks: a column of an earlier rank is preferred. The kinds after the fields help to read
# others, or need their cells looked at.
_NAMES = {
    "id": "id | part id, part, part no, part number, 编号",
    "order": "order id, order, order no, order number | order ref, order reference, sales order, sales document, so, "
    "so no, po, po no, po number, job, job no, job number, increment id, "
    "sales order no, sales order number, auftrag, auftragsnummer, bestellnummer, commande, 订单号",
    "name": "name, part name, 名称 | item, item name, product, product name, sku, item no, item number, item code, "
    "article, article no, teil, bauteil, teilenummer, artikel, artikelnummer, bezeichnung, designation, pieza "
    "| description",
    "line": "line, line no, line number, line id, line item id, line item no, order line, order line id, "
    "order lines id, item id, pos, position, idx, 行号",
    "variant": "variant, variant title, revision, rev, variante",
    "arrival": "arrival, arrival time, arrival date, arrived, arrives, order date, release, release date, "
    "release time, 到达时间 | | date ordered, ordered on, ordered at, order time, order placed, placed, placed on, "
    "date received, received on, received at, received date, purchase date, sale date, po date, document date, "
    "bestelldatum, auftragsdatum, auftragseingang, eingang, date de commande, fecha de pedido, data ordine, 下单日期 "
    "| created, created at, created on, created date, date created, creation date, entry date, submitted, timestamp",
    "length": "length, len, l, size x, part length, 长, 长度 | | lang, lange, laenge, longueur, largo, longitud, "
    "lunghezza, lengte, dim x, dimension x, x size, x dim, dx | x",
    "width": "width, w, size y, part width, 宽, 宽度 | | breite, breit, largeur, ancho, larghezza, breedte, dim y, "
    "dimension y, y size, y dim, dy | y, b",
    "height": "height, h, size z, part height, 高, 高度 | | hohe, hoehe, hoch, hauteur, alto, altura, altezza, hoogte, "
    "dim z, dimension z, z size, z dim, z height, build height, dz | z, thickness",
    "volume": "volume, vol, part volume, 体积 | | volumen, bauteilvolumen, model volume, net volume",
    "support": "support, supports, support volume, 支撑 | | support vol, stutzvolumen, stuetzvolumen",
    "due": "due, due date, due time, due by, deadline, delivery date, 交付期限 | | date due, due on, due at, "
    "promised, promised date, promise date, promised delivery date, commitment date, confirmed delivery date, "
    "liefertermin, lieferdatum, fallig, faellig, termin, date de livraison, echeance, fecha de entrega, "
    "data consegna, leverdatum, 交期 | need by, need by date, needed by, required by, required date, date required, "
    "requested date, requested delivery date, req deliv date, deliver by, ship by, ship by date, latest ship date, "
    "requested ship date, target date, wunschtermin | delivery, ship date, expected date",
    "price": "unit price, price each, price per piece, price per unit, price per part, price per item, price pc, "
    "price unit, piece price | price, revenue, 价格 | net price, sales price, sale price, selling price, item cost, "
    "sold for, preis, einzelpreis, stuckpreis, stueckpreis, prix, prix unitaire, precio, precio unitario, prezzo, "
    "prijs, 单价 | line total, line amount, line value, line price, item total, total price, price total, "
    "extended price, ext price, net value, net amount, gesamtpreis, 总价 | subtotal, total, order value, order total, "
    "total amount, gesamt, summe, betrag, montant, importe, 金额",
    "quantity": "quantity, qty, copies, count, pieces, pcs, 数量 | | open quantity, open qty, qty open "
    "| order quantity, order qty, ordered quantity, ordered qty, quantity ordered, qty ordered, quantity purchased, "
    "no of parts, number of parts, menge, anzahl, stuck, stueck, stuckzahl, stueckzahl, stk, quantite, qte, "
    "cantidad, quantita, aantal, antal, ilosc, no off, nr off, number off, qnty, qty required, qty reqd, "
    "quantity required, required qty, no of copies, number of copies, no of pieces, number of pieces | units",
    "file": "file | file name, mesh, mesh file, stl, stl file, 3mf, model file, cad file, path, datei | model",
    "material": "material, werkstoff, materiau, materiale, materiaal, 材料, 材质 "
    "| material name, material grade, alloy, matl, material type, legierung, matiere "
    "| grade, mat, powder, pulver, metal",
    "depth": "depth, tiefe, profondeur | d",
    "size": "size, dimensions, dimension, dims, bounding box, lxwxh, lxbxh, abmessungen, masse",
    "time or count": "ordered, bestellt, received",
    "money or count": "amount",
    "date": "date, datum, fecha, 日期",
    "status": "status, state, order status, line status, job status, production status, print status, "
    "stage, statut, estado, zustand, financial status, fulfillment status, fulfilment status, 状态",
    "customer": "customer, customer name, client, client name, company, buyer, buyer name, sold to, sold to party, "
    "billing name, kunde, kundenname, auftraggeber, cliente, klant, 客户, 客户名称 "
    "| customer no, customer id, kundennummer",
    "post days": "post days, post processing, post processing days, post processing time, finishing days, days after, "
    "days after build, days after the build, heat treatment days, shipping days, nacharbeit, nachbearbeitung",
    "machine": "machine, machines, printer, printers, machine name, allowed machines, maschine, drucker, 设备, 机器",
    "currency": "currency, currency code, curr, wahrung, waehrung, devise, 币种",
}
_KIND_OF = {
    name.replace(" ", ""): (kind, rank)
    for kind, ranks in _NAMES.items()
    for rank, names in enumerate(ranks.split("|"))
    for name in filter(None, map(str.strip, names.split(",")))
}
_PREFIX = re.compile("lineitem|orderlines?|line|item|product|part|boundingbox|bbox")  # as shop exports put them
_OF_ITEMS = re.compile(r"(?i) ?\((sales order )?items?\)$")  # as ERPNext marks the columns of an order's lines
_SKU = re.compile("sku|.*(code|no|number|nummer)")


class Header(NamedTuple):
    kind: str | None
    unit: str = ""  # as written, tidied; empty if none is given
    rank: int = 0


def words_of(text: str) -> list[str]:
    """In lower case and without accents."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", bare.replace("^", ""))


@lru_cache(maxsize=1024, typed=True)
def first_words(cell: object) -> str:
    """Joined, and without a remark that follows, as in "On hold: no powder"."""
    return "".join(words_of(re.split(r"[:(,;/]| [-–] ", str(cell)[:100])[0]))


def own_words(header: str) -> list[str]:
    """Without those by which an export says that the column belongs to a line."""
    text = re.sub(r" #\d+$", "", _OF_ITEMS.sub("", header))
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})", " ", text)
    return words_of(re.sub(r"(?i)^(order[ _]?lines?|line[ _-]?items?|line|item)[ _/:.-]+(?=\w)", "", text))


def is_sku(header: str) -> bool:
    return recognise(header).kind in ("name", "id") and bool(_SKU.fullmatch("".join(own_words(header))))


def order_column(header: list[str]) -> int | None:
    """The position of the order number in the exports that call it Name, as Shopify does, or ID, as ERPNext does."""
    names = [name.casefold() for name in header]
    if any(recognise(name).kind == "order" for name in header):
        return None
    name = "name" if any(name.startswith("lineitem") for name in names) else "id"
    return names.index(name) if name in names and (name == "name" or any(map(_OF_ITEMS.search, names))) else None


def recognise(cell: object) -> Header:
    return _recognise(re.sub(r" #\d+$", "", cell)) if isinstance(cell, str) and len(cell) <= 100 else Header(None)


def _look_up(name: str, unit: str) -> Header:
    if name in _KIND_OF:
        return Header(_KIND_OF[name][0], unit, _KIND_OF[name][1])
    if (prefix := _PREFIX.match(name)) and name[prefix.end() :] in _KIND_OF:
        kind, rank = _KIND_OF[name[prefix.end() :]]
        return Header(kind, unit, max(rank, SURE + 1)) if kind != "id" else Header("name", unit, SURE + 1)
    return Header(None, unit)


@lru_cache(maxsize=1024)
def _recognise(cell: str) -> Header:
    text, unit = _OF_ITEMS.sub("", re.sub(r"(?i)^id \(items\)$", "line id", cell)), ""
    text = unicodedata.normalize("NFKC", text).lower()
    if bracket := re.search(r"[(\[{]([^)\]}]*)[)\]}]|(\"|′′|”)$", text):
        text, unit = text.replace(bracket[0], " "), tidy_unit((bracket[1] or bracket[2] or "").removeprefix("in "))
    text = re.sub(r"(?:\bper|/|\bje) ?\d+.*", "", text)  # a price per 100
    words = words_of(re.sub(r"(?<=\w\W)\W*[lwbdh] *[x×] *[lwbdh] *[x×] *[lwbdh]\b", "", text))
    if (whole := _look_up("".join(words), unit)).kind:
        return whole
    if len(words) > 1 and not unit:
        rest = _look_up("".join(word for word in words[:-1] if word != "in"), tidy_unit(words[-1]))
        if rest.unit in UNIT_OF or (rest.kind == "price" and is_currency(rest.unit, any_code=not rest.rank > SURE)):
            return rest
    joined = "".join(words)  # as in lengthMm
    for word, meant in UNIT_OF.items():
        rest = _look_up(joined.removesuffix(word), meant)
        if len(joined) > len(word) + 2 and meant in UNITS.get(rest.kind or "", ()):
            return rest
    return Header(None, unit)


NAMES_SIDES, NAMES_SHAPE = 200, 100


def score(row: list[object]) -> int:
    """How much this row looks like the header: whether it names the sides, or else a shape, and how much more."""
    found = {recognise(cell).kind for cell in row} - {None}
    if len(found & {*SIDES, "depth"}) >= len(SIDES):
        return NAMES_SIDES + len(found)
    return (NAMES_SHAPE if found & {"file", "size"} else 0) + len(found)
