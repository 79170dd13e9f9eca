import json
import re

import pytest
from playwright.sync_api import expect

from amcore import Shop, generate, simulate
from tests.browser.actions import button, download, drawn, position, press, said, show_more, shows, unfold
from tests.browser.driver import marks


def test_compare_ranks_draws_a_clicked_batch_and_links_to_the_simulator(visit):
    page = visit("Compare?horizon=36&compare=pwa,cbc,mcts")
    expect(page.get_by_text("The schedule with foresight is proven optimal")).to_be_visible()
    for chart, shape in (("curves", "line"), ("status", "rect")):
        expect(marks(page, chart, shape).nth(1)).to_be_attached()
    page.locator(".st-key-lanes [aria-label*='(CBC): P']").last.click(force=True)
    expect(page.get_by_text("(CBC), hour")).to_be_visible()
    unfold(page, "Details")
    result = json.loads(download(page, "JSON").read_text())
    assert [row["policy"] for row in result["ranking"]] == ["cbc", "mcts", "pwa"] and result["ranking"][1]["seeds"] == 3
    assert [row["unbuilt"] for row in result["ranking"] if row["policy"] == "pwa"] == [
        len(result["schedules"][0]["unbuilt"])
    ]
    expect(page.locator(".st-key-verdict")).to_contain_text("“Tree search” earns most here")
    assert not re.search("pwa|mcts|cbc", " ".join(page.locator("svg.marks text, .chip").all_text_contents()))
    assert b"ROWS" in download(page, "MPS").read_bytes()
    page.get_by_role("link", name="Why “Never wait”").click()
    expect(page.locator(".st-key-decision")).to_contain_text("this rule never waits")
    assert "knows every future order" in said(visit("?horizon=36&policy=cbc"))


def test_compare_stays_usable_while_a_solver_runs_and_can_stop_it(visit, server):
    page = visit("Learn")
    page.goto(f"{server}/Compare?horizon=36&compare=cbc-paper,pwa,mcts:20&repeats=20&time-limit=300")
    expect(marks(page, "lanes", "rect").first).to_be_attached()
    assert "Hour" in said(visit("?horizon=36&seed=77"))
    press(page, "and keep its best")
    expect(page.get_by_text("before it was cancelled")).to_be_visible()


def test_the_race_stops_where_two_policies_part_ways(visit):
    page = visit("Compare?compare=pwa,pwb&race=pwb:3,pwa")
    parting = position(page)
    assert parting > 2 and "They part ways. Wait 3 h after a build: “Wait”. Never wait: “Build" in said(page)
    show_more(page)
    page.get_by_label("Speed", exact=True).select_option("Fast")
    button(page, "Reset").click()
    shows(page, "the same decisions so far")
    button(page, "Play").click()
    shows(page, "They part ways")
    expect(button(page, "Play")).to_be_visible()
    assert position(page) == parting
    page.get_by_role("slider").fill("72")
    expect(page.locator(".st-key-status-1")).to_contain_text(f"{simulate(generate(Shop(), 1), 'pwa').profit:,.0f} CNY")
    expect(page).to_have_url(re.compile("epoch=72"))
    assert drawn(page) == drawn(visit(f"Compare?{page.url.split('?')[1]}"))


def test_a_named_scenario_stays_on_compare(visit):
    page = visit("Compare?compare=pwa")
    page.get_by_role("button", name="Named scenarios").click()
    page.get_by_role("menuitem", name="Waiting hurts").click()
    expect(page.locator(".st-key-bars")).to_contain_text("Wait 6 h after a build")
    expect(page).to_have_url(re.compile(r"/Compare\?.*lesson=Waiting\+hurts"))


def test_a_download_that_is_clicked_while_the_page_is_redrawn_is_not_lost(visit, slow_server):
    page = visit("Compare?horizon=36&compare=pwa,pwb&seed=5", slow_server)
    unfold(page, "Details")
    for seed in (6, 7):
        page.get_by_label("Seed").fill(str(seed))
        page.keyboard.press("Enter")
        ranking = json.loads(download(page, "JSON").read_text())["ranking"]
        [ours] = (row["profit"] for row in ranking if row["policy"] == "pwa")
        assert ours == pytest.approx(simulate(generate(Shop(36), seed), "pwa").profit, abs=0.01)
    page.locator(".st-key-lanes .mark-rect > *").first.click(
        force=True
    )  # which Streamlit itself answers with a drawing
    assert download(page, "CSV").read_text(encoding="utf-8-sig").count("\n") == 3
