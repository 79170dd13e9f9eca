"""A model of what a shop's customers truly ordered, and of its exports. It shares no code with the product."""

import csv
import io
from dataclasses import dataclass
from datetime import date


@dataclass
class Item:
    """A line of an order."""

    id: int
    order: int  # 0 while it is only a quote
    name: str
    material: str
    height: int
    due: date
    ordered: int
    from_stock: int = 0
    shipped: int = 0  # those from stock included
    cancelled: int = 0

    @property
    def open(self):
        return self.ordered - self.shipped - self.cancelled


def shopify(item, order, first):
    """It counts neither shipped nor cancelled pieces, and gives an order's cells on its first line only."""
    paid = {"Financial Status": "paid", "Fulfillment Status": "fulfilled" if order == "done" else "unfulfilled"}
    own = paid | {"Cancelled at": "2027-03-01 09:00:00 +0100" * (order == "cancelled"), "Id": 555000 + item.order}
    status = "pending" if item.open or order == "cancelled" else "restocked" if item.cancelled else "fulfilled"
    return {"Name": f"#{item.order}", **(own if first else dict.fromkeys(own, ""))} | {
        "Lineitem quantity": item.ordered,
        "Lineitem name": item.name,
        "Lineitem sku": item.name.upper(),
        "Lineitem fulfillment status": status,
        "Due": item.due,
    }


def magento(item, order, _first):
    return {
        "increment_id": f"{item.order:09}",
        "status": {"done": "complete", "cancelled": "canceled", "held": "holded", "open": "processing"}[order],
        "item_id": 900 + item.id,
        "sku": item.name.upper(),
        "name": item.name,
        "qty_ordered": f"{item.ordered}.0000",
        "qty_invoiced": f"{item.ordered}.0000",
        "qty_shipped": f"{item.shipped}.0000",
        "qty_canceled": f"{item.cancelled // 2}.0000",
        "qty_refunded": f"{item.cancelled - item.cancelled // 2}.0000",
        "delivery_date": item.due,
    }


def erpnext(item, order, first):
    status = {"done": "To Bill", "cancelled": "Cancelled", "held": "On Hold", "open": "To Deliver and Bill"}[order]
    return {
        "ID": f"SAL-ORD-2027-{item.order}" * first,
        "Status": status * first,
        "ID (Items)": f"k{item.id}x",
        "Item Code (Items)": item.name,
        "Delivery Date (Items)": f"{item.due:%d %b %Y}",
        "Quantity (Items)": float(item.ordered),
        "UOM (Items)": "Nos",
        "Delivered Qty (Items)": float(item.shipped),
    }


def odoo(item, order, first):
    """It has no line numbers, and sells some parts in pairs."""
    unit, size = ("Pairs", 2) if item.name == "Hinge" else ("Units", 1)
    return {
        "Order Reference": f"S{item.order:05}" * first,
        "Status": {"cancelled": "Cancelled", "held": "Quotation"}.get(order, "Sales Order") * first,
        "Order Lines/Product": item.name,
        "Order Lines/Quantity": item.ordered / size,
        "Order Lines/Unit of Measure": unit,
        "Order Lines/Delivery Quantity": item.shipped / size,
        "Order Lines/Due Date": item.due,
    }


LAYOUTS = shopify, magento, erpnext, odoo


def export(layout, items, status_of):
    """An order's items have to be neighbours."""
    rows = [
        layout(item, status_of(item.order), not at or items[at - 1].order != item.order)
        | {"Material": item.material, "Length": 70, "Width": 60, "Height": item.height}
        for at, item in enumerate(items)
    ]
    header = rows[0] if rows else [*layout(Item(0, 0, "", "", 0, date.min, 0), "open", True), "Material"]
    writer = csv.DictWriter(text := io.StringIO(), dict.fromkeys([*header, "Length", "Width", "Height"]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
