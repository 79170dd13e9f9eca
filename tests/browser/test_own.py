import re
import sys

from playwright.sync_api import expect

from tests.browser.actions import go, option, shows
from tests.browser.driver import serve, settle

MINE = 'def mine(shop, state):\n    return None, "it is <b>too early"\n'
SEARCH = """import amcore
def select(node):
    "My <b>own rule: patience."
    return [{"patience": -choice.visits} for choice in node.choices]
mine = amcore.tree_search(select=select, rollout=lambda state: 5, budget=40)
"""


def test_a_file_joins_the_pages_and_its_edits_show(visit, tmp_path):
    (file := tmp_path / "mine.py").write_text(MINE)
    with serve((sys.executable, "-m", "amcore", "app", "--policy", f"{file}:mine")) as (url, _, _):
        page = visit("?horizon=12&epoch=0&compare=mine.py:mine,pwa,other.py:x", url)
        expect(page.get_by_text("only if --policy names it")).to_be_visible()
        shows(page, "it is <b>too early")
        file.write_text(MINE.replace("early", "late"))
        shows(page, "too late")

        file.write_text(SEARCH)
        expect(page.locator(".st-key-values-heading")).to_contain_text("Tree statistics")
        go(page, "Search")
        expect(page.locator(".st-key-uct-heading")).to_contain_text("My <b>own rule")
        expect(page.locator(".st-key-uct")).to_contain_text("patience −")
        file.write_text(MINE)
        expect(page.locator(".st-key-no-tree")).to_be_visible()

        go(page, "Study")
        page.get_by_text("Leaderboard").click()
        grades = page.locator(".st-key-grades")
        expect(grades).to_contain_text(re.compile("Mine: .* place 9 of 9. It never builds.*Your rule"))
        page.get_by_label("The plate is this full").fill("")
        page.keyboard.press("Enter")
        expect(page.locator(".st-key-rule-builder")).to_contain_text("Start when the tightest")
        settle(page)
        assert option(page, "rule") == "off:2:off:due:no"
        grades.get_by_role("link").first.click()
        expect(page.locator(".st-key-bars")).to_contain_text(re.compile("Perfect foresight.*Mine"))
