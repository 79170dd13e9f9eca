from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

from amcore import read_scenario
from tests.browser.actions import download, edit, go, option, press, said, upload
from tests.browser.driver import marks, settle
from tests.files import shapes

PRICE = 8  # its column among the shop's orders
ODD_ID = "**x** <b>:red[y]"
UPLOAD = f"Bestellungen\nID;Length (cm);Width (cm);Height (cm);Price\n007;5,5;4;9;410,5 €\n{ODD_ID};8;6,5;10;520 €\n"


def test_own_orders_are_uploaded_edited_used_saved_and_loaded(visit, tmp_path):
    page = visit("Orders?fine=40")
    upload(page, UPLOAD)
    expect(page.get_by_text("2 rows, 2 parts")).to_be_visible()
    press(page, "Use these orders")
    for price in ("600", "777"):
        edit(page, "editor", 0, PRICE, price)
    upload(page, "length,width,height\n-5,x,9")
    expect(page.get_by_text("The orders in use have not changed")).to_be_visible()
    saved = download(page, "Save scenario").read_text(encoding="utf-8")
    (tmp_path / "saved.json").write_text(saved, encoding="utf-8")
    scenario = read_scenario(tmp_path / "saved.json")
    assert [(p.id, p.length, p.price) for p in scenario.parts] == [("007", 55, 777), (ODD_ID, 80, 520)]
    go(page, "Compare")
    expect(page.get_by_text("The schedule with foresight is proven optimal")).to_be_visible()
    page.locator(".st-key-lanes [aria-label*='007']").first.click(force=True)
    expect(page.locator(".st-key-taken")).to_contain_text("007")
    go(page, "Plan")
    expect(page.locator(".st-key-decision")).to_contain_text(ODD_ID.replace(":", ":\u2060"))
    go(page, "Simulator")
    decision = said(page)

    other = visit(f"Orders?{urlparse(page.url).query.replace('fine=40', '')}")
    assert "<b>" not in other.locator(".st-key-editor").text_content()
    upload(other, saved, "saved.json")
    press(other, "Use this scenario")
    go(other, "Simulator")
    assert said(other) == decision and option(other, "fine") == "40"


def test_an_ambiguous_upload_asks(visit):
    page = visit("Orders")
    upload(page, "Span;width;height;price\n50;50;50;1,234")
    for answer in ("Span", "Decimal point: 1234"):
        page.get_by_role("radiogroup").get_by_text(answer).click()
        settle(page)
    press(page, "Use these orders")
    assert download(page, "Orders (CSV)").read_text().splitlines()[1] == "P1,0,50,50,50,,,,1234"


def test_dropped_meshes_get_quantities_and_due_dates_and_show_their_outlines(visit):
    page = visit("Orders?policy=pwa")
    files = {
        "angle.stl": shapes.text(shapes.angle()),
        "block.3mf": shapes.three_mf(shapes.box(50, 30, 20)),
        "ring.stl": shapes.binary(shapes.torus()),
    }
    dropped = [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()]
    page.locator("input[type=file]").first.set_input_files(dropped)
    expect(page.get_by_text("3 parts, from 3 mesh files")).to_be_visible()
    for row, column, value in ((0, 2, "3"), (0, 3, "30"), (2, 3, "12")):
        edit(page, "mesh-form", row, column, value)
    press(page, "Use these orders")
    edit(page, "editor", 2, PRICE, "777")
    lines = [line.split(",") for line in download(page, "Orders (CSV)").read_text().splitlines()[1:]]
    assert {line[0]: line[7] for line in lines} == {"ring": "12", "block": ""} | {f"angle#{i}": "30" for i in (1, 2, 3)}
    assert [line[0] for line in lines if line[8] == "777"] == ["ring"]
    go(page, "Simulator")
    outlines = marks(page, "plate", "symbol")
    expect(outlines).to_have_count(5)
    assert sorted(each.get_attribute("d").count("M") for each in outlines.all()) == [1, 1, 1, 1, 2]  # the ring's hole
    for outline, rectangle in zip(outlines.all(), marks(page, "plate", "rect").all()[1:]):
        assert outline.bounding_box() == pytest.approx(rectangle.bounding_box(), abs=3)
