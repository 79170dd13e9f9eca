import csv
import re
from statistics import fmean

from playwright.sync_api import expect

from tests.browser.actions import download, go, option, press, unfold, upload
from tests.browser.driver import settle

ORDERS = "id,length,width,height,volume,arrival,due,price\nA,50,50,40,9000,0,9,700\nB,60,50,40,9000,2,30,811"


def runs_done(page):
    return int(re.search(r"Cancelled after (\d+)", page.get_by_text("Cancelled after").inner_text())[1])


def test_a_long_study_asks_first_and_goes_on_after_a_cancel_or_a_reload(visit):
    page = visit("Study?study=table2")
    expect(page.get_by_text("270 runs on 27 scenarios will take about")).to_be_visible()
    page.get_by_role("button", name="Run the study").click()
    expect(page.locator(".st-key-gains")).to_be_visible()
    page.reload()
    expect(page.locator(".st-key-rdi")).to_contain_text("Unpruned search")
    press(page, "Cancel")
    page.reload()
    done = runs_done(page)
    settle(page)
    assert not page.get_by_text("Beside the paper").count()
    unfold(page, "Details")
    rows = list(csv.DictReader(download(page, "Every run").read_text(encoding="utf-8-sig").splitlines()))
    mean = fmean(float(row["profit"]) for row in rows if row["policy"] == "mcts")
    expect(page.locator(".st-key-profits")).to_contain_text(f"Tree search: {mean:,.0f}")
    page.get_by_role("button", name="Go on").click()
    press(page, "Cancel")
    assert 270 > runs_done(page) >= done >= len(rows) >= 10


def test_a_study_says_where_a_policy_loses_and_opens_the_same_runs_on_compare(visit):
    page = visit("Study?instances=fresh&count=2&hours=9&budget=50&study-policies=pwb,mcts")
    dot = page.locator(".st-key-rdi [aria-label^='H36-uniform-S101: Tree search, 50 iterations']")
    earned = dot.get_attribute("aria-label").split()[-1]
    page.locator(".st-key-losses button").first.click()
    expect(page.locator(".st-key-loses")).to_contain_text("“Wait 9 h after a build” falls")
    settle(page)
    unfold(page, "Details")
    assert "\\toprule" in download(page, "Table 1 (LaTeX)").read_text(encoding="utf-8")
    lost = (worst := page.locator(".st-key-worst-runs a").first).inner_text().split()[-1]
    worst.click()
    expect(page.locator(".st-key-why")).to_contain_text(f"Wait 9 h after a build is {lost} short of foresight")
    page.go_back()
    dot.click(force=True)
    expect(page.locator(".st-key-bars")).to_contain_text(f"Tree search, 50 iterations: {earned}")


def test_a_studys_file_opens_on_compare_and_its_results_go_when_it_does(visit):
    page = visit("Study?instances=upload&study-policies=pwa,pcr:1")
    upload(page, ORDERS, "mine.csv")
    unfold(page, "The scenarios, one by one")
    earned = (row := page.get_by_role("link", name="mine.csv")).inner_text().split()[-1]
    row.click()
    expect(page.locator(".st-key-verdict")).to_contain_text(f"{earned} CNY")
    go(page, "Study")
    page.get_by_role("button", name="Remove them").click()
    expect(page.get_by_text("Upload 1 to 100 files")).to_be_visible()
    upload(page, ORDERS, "again.csv")
    page.get_by_role("button", name="Remove again.csv").click()
    expect(page.get_by_text("Upload 1 to 100 files")).to_be_visible()


def test_the_leaderboard_keeps_its_suite_and_one_rule_through_compare(visit):
    page = visit("Study?view=leaderboard&suite=textbook-1&rule=75:3:off")
    page.get_by_role("link", name="It lost most").click()
    settle(page)
    assert option(page, "compare") == "rule,bellman"
    go(page, "Study")
    assert (option(page, "suite"), option(page, "rule")[:5]) == ("textbook-1", "75:3:")
    assert page.get_by_role("link", name="It lost most").count() == 1
