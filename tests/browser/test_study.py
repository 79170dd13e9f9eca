from playwright.sync_api import expect

from tests.browser.actions import download, press, unfold


def test_a_long_study_asks_first_and_can_be_cancelled(visit):
    page = visit("Study?study=table2")
    expect(page.get_by_text("270 runs on 27 scenarios will take about")).to_be_visible()
    page.get_by_role("button", name="Run the study").click()
    expect(page.locator(".st-key-gains")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    assert not page.get_by_text("Beside the paper").count()
    expect(page.locator(".st-key-gains")).to_contain_text("Unpruned search")
    unfold(page, "Details")
    expect(page.locator(".st-key-rdi")).to_contain_text("Unpruned search")
    assert 10 < len(download(page, "Every run").read_text().splitlines()) < 271
