import json

from playwright.sync_api import expect

from tests.browser.actions import download, press, said
from tests.browser.driver import marks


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
