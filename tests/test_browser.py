import json
import os
import re
import subprocess
import sys
import zipfile
from urllib.parse import parse_qs, urlparse

import pytest
from playwright.sync_api import expect

from amcore import Shop, generate, read_scenario, simulate
from amcore.teaching.lessons import LESSONS
from amcore.ui.shell.options import TOPICS
from tests.browsing import PAGES, ROOT, marks, serve, settle

expect.set_options(timeout=30_000)

# A chart or table that each page draws.
LANDMARKS = dict(zip(PAGES, ("plate", "search-tree", "lanes", "plate", "rdi", "editor", "figure")))
ODD_ID = "**x** <b>:red[y]"
UPLOAD = f"Bestellungen\nID;Length (cm);Width (cm);Height (cm);Price\n007;5,5;4;9;410,5 €\n{ODD_ID};8;6,5;10;520 €\n"


def button(page, name):
    return page.locator("[data-testid=stButton]").get_by_role("button", name=name).first


def press(page, name):
    button(page, name).click()
    settle(page)


def go(page, name):
    page.locator(".st-key-links").get_by_role("link", name=name).click()
    settle(page)


def said(page):
    return page.locator(".st-key-decision").inner_text()


def option(page, name):
    return parse_qs(urlparse(page.url).query).get(name, [None])[0]


def upload(page, text, name="orders.csv"):
    page.locator("input[type=file]").first.set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    )
    settle(page)


def download(page, name):
    with page.expect_download() as caught:
        page.get_by_role("button", name=name).click()
    return caught.value.path()


def assert_drawn(page):
    for chart, shape in (
        ("values", "rule"),
        ("plate", "rect"),
        ("pareto", "symbol"),
        ("tree", "symbol"),
        ("timeline", "rule"),
    ):
        expect(marks(page, chart, shape).nth(1)).to_be_attached()


def test_the_simulator_steps_and_a_pareto_click_draws_that_batch(visit):
    page = visit()
    start = int(option(page, "epoch"))
    assert f"Hour {start}. Build" in said(page)
    assert_drawn(page)
    assert all(
        (box := page.locator(f".st-key-{key}").bounding_box())["y"] + box["height"] < 768
        for key in ("values", "plate", "pareto")
    )
    point = page.locator(".st-key-pareto [aria-label*='Build P'][aria-label*='nets']").first
    names = re.search(r"Build ([^:]+):", point.get_attribute("aria-label"))[1].split(", ")
    point.click(force=True)
    expect(page.get_by_text("The batch you clicked")).to_be_visible()
    expect(marks(page, "plate", "rect")).to_have_count(1 + len(names))
    press(page, "Next")
    assert "the machine is busy" in said(page)
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".st-key-decision")).to_contain_text(f"Hour {start}. Build")
    press(page, "Decision »")
    assert int(option(page, "epoch")) > start + 1 and "Nothing to decide" not in said(page)
    press(page, "Reset")
    page.wait_for_timeout(1000)
    page.go_back()
    expect(page.locator(".st-key-decision")).not_to_contain_text("Hour 0.")
    press(page, "Reset")
    press(page, "Play")
    expect(page.locator(".st-key-decision")).to_contain_text("Hour 2.")
    press(page, "Pause")


def test_fast_clicks_leave_no_chart_blank(visit):
    page = visit("?epoch=25")
    for name in ["next"] * 25 + ["previous-decision"] * 6:
        page.locator(f".st-key-{name} button").first.click()
    settle(page)
    assert f"Hour {option(page, 'epoch')}." in said(page)
    assert_drawn(page)


def test_the_end_shows_the_profit_that_the_engine_gives(visit):
    profit = simulate(generate(Shop(36), 5), "lookahead", 5).profit
    assert f"profit {profit:,.0f} CNY" in said(visit("?horizon=36&seed=5&policy=lookahead&epoch=36"))


def test_settings_survive_pages_and_reloads_and_bad_ones_fall_back(visit):
    page = visit("?fine=55&horizon=1e9&policy=best&slot=0.7&epoch=3900&orders=own&plate=250x250x250")
    for notice in (
        "horizon was ignored",
        "policy was ignored",
        "slot was ignored",
        "epoch was ignored",
        "do not travel in a link, so",
    ):
        expect(page.get_by_text(notice)).to_be_visible()
    page.get_by_label("Seed", exact=True).fill("8")
    page.keyboard.press("Enter")
    settle(page)
    before = said(page)
    go(page, "Learn")
    page.reload()
    settle(page)
    go(page, "Simulator")
    assert said(page) == before and (option(page, "fine"), option(page, "seed"), option(page, "slot")) == (
        "55",
        "8",
        None,
    )


@pytest.mark.parametrize("name", PAGES)
def test_a_deep_link_shows_the_same_numbers_on_a_new_server(visit, name):
    def content(page):
        expect(page.locator(f".st-key-{LANDMARKS[name]}").locator("svg.marks, canvas").first).to_be_visible()
        if name == "Orders":
            expect(page.locator(".st-key-editor td").first).to_be_attached()
        shown = page.locator(".st-key-decision, svg.marks, .st-key-editor table")
        return shown.all_text_contents()

    link = f"{name}?horizon=36&seed=4&fine=45&budget=300&epoch=12&step=58"
    with serve() as (url, _, _):
        assert content(visit(link, url)) == content(visit(link))


def test_the_search_is_replayed_phase_by_phase(visit):
    decision = said(visit("?epoch=39"))
    page = visit("Search?epoch=39")
    for words in (
        "only its root",
        "gets its decisions",
        "Draw the arrivals",
        "a quick rule plays",
        "travels up the path",
    ):
        assert words in said(page)
        press(page, "Next phase")
    press(page, "End")
    assert "The budget is spent" in said(page)
    for value in re.findall(r"([\d,]+) CNY", decision):
        expect(page.locator(".st-key-search-tree")).to_contain_text(value)
    page.locator(".st-key-search-tree [aria-label*='Wait:'][aria-label*='visits']").first.click(force=True)
    expect(page.get_by_text("The clicked node: after the decision of hour 39")).to_be_visible()
    page.get_by_text("Search again with 20 other seeds").click()
    expect(page.get_by_text("of 20 agree")).to_be_visible()
    expect(marks(page, "convergence", "line").nth(1)).to_be_attached()


def test_compare_ranks_draws_a_clicked_batch_and_links_to_the_simulator(visit):
    page = visit("Compare?horizon=36&compare=pwa,cbc,mcts")
    expect(page.get_by_text("The cbc schedule is proven optimal")).to_be_visible()
    for chart, shape in (("curves", "line"), ("status", "rect"), ("tuning-pwb", "line"), ("tuning-pcr", "line")):
        expect(marks(page, chart, shape).nth(1)).to_be_attached()
    page.locator(".st-key-lanes [aria-label*='cbc: P']").last.click(force=True)
    expect(page.get_by_text("cbc, hour")).to_be_visible()
    result = json.loads(download(page, "JSON").read_text())
    assert [row["policy"] for row in result["ranking"]] == ["cbc", "mcts", "pwa"] and result["ranking"][1]["seeds"] == 3
    assert b"ROWS" in download(page, "MPS").read_bytes()
    page.get_by_role("link", name="pwa: Build").click()
    expect(page.locator(".st-key-decision")).to_contain_text("this rule never waits")
    assert "knows every future order" in said(visit("?horizon=36&policy=cbc"))


def test_compare_stays_usable_while_a_solver_runs_and_can_stop_it(visit, server):
    page = visit("Learn")
    page.goto(f"{server}/Compare?horizon=36&compare=cbc-paper,pwa,mcts:20&repeats=20&time-limit=300")
    expect(marks(page, "lanes", "rect").first).to_be_attached()
    assert "Hour" in said(visit("?horizon=36&seed=77"))
    press(page, "Stop cbc-paper")
    expect(page.get_by_text("before it was cancelled")).to_be_visible()


def test_a_whole_game(visit):
    page = visit("Play?horizon=36")
    press(page, "Hint")
    expect(page.get_by_text("Lookahead, which cannot see")).to_be_visible()
    press(page, "Wait 1 h")
    press(page, "Undo")
    assert "Hour 0 of 36" in said(page)
    page.locator(".st-key-parts label").first.click()
    settle(page)
    expect(marks(page, "plate", "rect")).to_have_count(page.locator(".st-key-parts label").count())
    press(page, "Skip to next arrival")
    assert "Hour 0 of 36" in said(visit("Play?horizon=36")) and "Hour 0 " not in said(page)
    for _ in range(36):
        if "You earned" in said(page):
            break
        press(page, "Build" if button(page, "Build").is_enabled() else "Wait 1 h")
    assert "With perfect foresight" in said(page)
    expect(page.locator(".st-key-ranking")).to_contain_text("You:")
    expect(page.get_by_text("was worth about").first).to_be_visible()


def test_a_long_study_asks_first_and_can_be_cancelled(visit):
    page = visit("Study?study=table2")
    expect(page.get_by_text("270 runs on 27 instances will take about")).to_be_visible()
    page.get_by_role("button", name="Run the study").click()
    expect(page.locator(".st-key-summary")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    expect(page.get_by_text("on OTHER instances")).to_be_visible()
    assert 10 < len(download(page, "Every run").read_text().splitlines()) < 271


def test_every_learn_topic_draws_and_a_named_scenario_opens(visit):
    page = visit("Learn")
    for i, topic in enumerate(TOPICS[:-1]):
        page.locator("[data-testid=stButtonGroup] button").nth(i).click()
        expect(page.locator(f".st-key-topic-{topic} .st-key-figure svg.marks")).to_be_visible()
    name = list(LESSONS)[1]
    press(page, name)
    expect(page.get_by_text(LESSONS[name].point)).to_be_visible()
    assert option(page, "policy") == "pwb"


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


def test_the_wheel_serves_every_page_and_the_samples(visit, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    env = {"PYTHONPATH": str(tmp_path / "site")}
    where = [sys.executable, "-c", "from amcore.files.samples import APP_FOLDER; print(APP_FOLDER)"]
    assert str(tmp_path) in subprocess.check_output(where, cwd=tmp_path, env=os.environ | env, text=True)
    with serve((sys.executable, "-m", "amcore", "app"), tmp_path, env) as (url, _, _):
        page = visit("?sample=H36-uniform-S2&budget=50&compare=pwa", url)
        for name in PAGES[1:]:
            go(page, name)
            expect(page.locator(f".st-key-{LANDMARKS[name]}")).to_be_visible()
        assert not page.locator("[data-testid=stSidebarNav]").count()
