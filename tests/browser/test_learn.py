from playwright.sync_api import expect

from amcore.teaching.lessons import LESSONS
from amcore.ui.shell.options import TOPICS
from tests.browser.actions import option, press
from tests.browser.driver import marks


def test_every_learn_topic_draws_and_a_named_scenario_opens(visit):
    page = visit("Learn")
    for i, topic in enumerate(TOPICS[1:-1], 1):
        page.locator(".st-key-topics button").nth(i).click()
        figure = ".st-key-working table" if topic == "bellman" else ".st-key-figure svg.marks"
        expect(page.locator(f".st-key-topic-{topic} {figure}")).to_be_visible()
    name = "Waiting hurts"
    press(page, name)
    expect(page.get_by_text(LESSONS[name].point)).to_be_visible()
    assert option(page, "policy") == "pwb"


def test_a_released_link_without_a_topic_shows_the_same_one(visit):
    expect(visit("Learn?seed=1").locator(".st-key-topic-batching")).to_be_visible()


def test_the_best_wait_is_hidden_until_the_class_has_guessed(visit):
    page = visit("Learn?topic=waiting")
    expect(marks(page, "curve", "symbol")).to_have_count(1)
    page.get_by_text("Show the answer").click()
    expect(marks(page, "curve", "symbol")).to_have_count(15)
    expect(page.get_by_text("Wait 4 to 11 hours")).to_be_visible()
