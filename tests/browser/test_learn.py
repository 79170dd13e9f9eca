from playwright.sync_api import expect

from amcore.teaching.lessons import LESSONS
from amcore.ui.shell.options import TOPICS
from tests.browser.actions import option, press


def test_every_learn_topic_draws_and_a_named_scenario_opens(visit):
    page = visit("Learn")
    for i, topic in enumerate(TOPICS[:-1]):
        page.locator("[data-testid=stButtonGroup] button").nth(i).click()
        expect(page.locator(f".st-key-topic-{topic} .st-key-figure svg.marks")).to_be_visible()
    name = list(LESSONS)[1]
    press(page, name)
    expect(page.get_by_text(LESSONS[name].point)).to_be_visible()
    assert option(page, "policy") == "pwb"
