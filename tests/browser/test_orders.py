from urllib.parse import urlparse

from playwright.sync_api import expect

from amcore import read_scenario
from tests.browser.actions import download, go, option, press, said, upload
from tests.browser.driver import settle

ODD_ID = "**x** <b>:red[y]"
UPLOAD = f"Bestellungen\nID;Length (cm);Width (cm);Height (cm);Price\n007;5,5;4;9;410,5 €\n{ODD_ID};8;6,5;10;520 €\n"


def edit_first_price(page, value):
    grid = page.locator(".st-key-editor canvas").first
    grid.click(position={"x": grid.bounding_box()["width"] - 30, "y": 52}, force=True)
    page.keyboard.press("Enter")
    page.locator("#portal input").fill(value)
    page.keyboard.press("Enter")
    settle(page)


def test_own_orders_are_uploaded_edited_used_saved_and_loaded(visit, tmp_path):
    page = visit("Orders?fine=40")
    upload(page, UPLOAD)
    expect(page.get_by_text("2 rows, 2 parts")).to_be_visible()
    press(page, "Use these orders")
    for price in ("600", "777"):
        edit_first_price(page, price)
    upload(page, "length,width,height\n-5,x,9")
    expect(page.get_by_text("The orders in use have not changed")).to_be_visible()
    page.get_by_role("tab", name="Build now or wait?").click()
    expect(page.locator(".st-key-decision")).to_contain_text(ODD_ID.replace(":", ":\u2060"))
    saved = download(page, "Save scenario").read_text(encoding="utf-8")
    (tmp_path / "saved.json").write_text(saved, encoding="utf-8")
    scenario = read_scenario(tmp_path / "saved.json")
    assert [(p.id, p.length, p.price) for p in scenario.parts] == [("007", 55, 777), (ODD_ID, 80, 520)]
    go(page, "Compare")
    expect(page.get_by_text("The cbc schedule is proven optimal")).to_be_visible()
    expect(page.locator(".st-key-plate")).to_contain_text("007")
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
    upload(page, "Lang;width;height;price\n50;50;50;1,234")
    for answer in ("Lang", "Decimal point: 1234"):
        page.get_by_role("radiogroup").get_by_text(answer).click()
        settle(page)
    press(page, "Use these orders")
    assert download(page, "Orders (CSV)").read_text().splitlines()[1] == "P1,0,50,50,50,,,,1234"
