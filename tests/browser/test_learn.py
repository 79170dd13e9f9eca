from playwright.sync_api import expect

from amcore.teaching.scenarios import NAMED
from amcore.ui.shell.options import TOPICS
from tests.browser.actions import option, press, unfold
from tests.browser.driver import marks


def test_every_learn_topic_draws_and_a_named_scenario_opens(visit):
    page = visit("Learn")
    for i, topic in enumerate(TOPICS[1:-1], 1):
        page.locator(".st-key-topics button").nth(i).click()
        others = {"bellman": ".st-key-working table", "code": ".st-key-search-tree svg.marks"}
        figure = others.get(topic, ".st-key-figure svg.marks")
        expect(page.locator(f".st-key-topic-{topic} {figure}")).to_be_visible()
    name = "Waiting hurts"
    press(page, name)
    expect(page.get_by_text(NAMED[name].point)).to_be_visible()
    assert option(page, "policy") == "pwb"


def test_a_released_link_without_a_topic_shows_the_same_one(visit):
    expect(visit("Learn?seed=1").locator(".st-key-topic-batching")).to_be_visible()


def test_the_best_wait_is_hidden_until_the_class_has_guessed(visit):
    page = visit("Learn?topic=waiting")
    expect(marks(page, "curve", "symbol")).to_have_count(1)
    page.get_by_text("Show the answer").click()
    expect(marks(page, "curve", "symbol")).to_have_count(15)
    expect(page.get_by_text("Wait 4 to 11 hours")).to_be_visible()


def test_a_slider_and_a_switch_survive_a_reload(visit):
    page = visit("Learn?topic=waiting")
    page.get_by_role("slider").fill("5")
    page.get_by_text("Show the answer").click()
    page.reload()
    expect(page.get_by_text("Wait 4 to 11 hours")).to_be_visible()
    expect(page.get_by_role("slider")).to_have_value("5")
    expect(page.get_by_text("against not waiting")).to_be_visible()


def test_a_named_scenario_opens_at_its_point_and_a_changed_policy_ends_its_headline(visit):
    page = visit("Learn?topic=glossary")
    press(page, "The right answer")
    expect(page.locator(".st-key-truth")).to_contain_text("the truth is")
    expect(page.locator(".st-key-question")).to_contain_text("The search makes mistakes")
    page = visit("Learn?topic=glossary")
    press(page, "Waiting hurts")
    unfold(page, "More settings", "Policy settings")
    page.get_by_label("Waiting buffer (h)", exact=True).fill("0")
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-question")).to_contain_text("Print now, or wait")
