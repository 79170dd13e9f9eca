from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect

from tests.browser.driver import settle

QUOTING = "Quote a new order: when is it ready, and at what cost?"


def button(page, name):
    holders = "[data-testid=stButton], [data-testid=stFormSubmitButton], .player, .control"
    return page.locator(holders).get_by_role("button", name=name).first


def show_more(page):
    """The player's further buttons."""
    page.locator(".st-key-more button[aria-expanded=false]").click()


def unfold(page, *headings):
    """What is inside slides into place, and a click on it would miss until then."""
    for heading in headings:
        page.get_by_text(heading, exact=True).click()
        page.wait_for_function("[...document.querySelectorAll('details')].every(fold => !fold.style.overflow)")


def assert_in_window(page, *keys):
    for key in keys:
        box = page.locator(f".st-key-{key}").bounding_box()
        assert 0 <= box["y"] < box["y"] + box["height"] <= page.viewport_size["height"], (key, box)


def press(page, name):
    button(page, name).click()
    settle(page)


def choose(page, label, name):
    """Scrolling closes a list, so its box is brought into view first."""
    (box := page.get_by_role("combobox", name=label)).scroll_into_view_if_needed()
    settle(page)
    box.click()
    page.get_by_role("option", name=name).first.click()


def go(page, name):
    page.locator(".st-key-links").get_by_role("link", name=name).click()
    settle(page)
    assert page.title().startswith(name)


def said(page):
    return page.locator(".st-key-decision").inner_text().replace("\u2060", "")


def option(page, name):
    return parse_qs(urlparse(page.url).query).get(name, [None])[0]


def upload(page, text, name="orders.csv", within="page"):
    page.locator(f".st-key-{within} input[type=file]").first.set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    )
    settle(page)


def download(page, name):
    with page.expect_download() as caught:
        page.locator("[data-testid=stDownloadButton]").get_by_role("button", name=name).click()
    return caught.value.path()


def shows(page, words):
    expect(page.locator(".st-key-decision")).to_contain_text(words)


def position(page):
    return int(page.locator(".player").get_attribute("data-position"))


def drawn(page):
    """Every view that follows the player: its text, and its marks in any order."""
    return page.evaluate(
        """() => [...document.querySelectorAll('.player-text, [class*=st-key-live-] svg.marks')].map(view =>
            view.matches('svg') ? [...view.querySelectorAll('.role-mark > *')].map(mark => mark.outerHTML).sort().join()
                : view.textContent)"""
    )


def count_messages(page):
    """A list that grows with each message to the server, from the next load on."""
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    return sent


def edit(page, table, row, column, value):
    """Columns count from the first that can be selected."""
    page.locator(f".st-key-{table} canvas").first.click(position={"x": 70, "y": 52 + 35 * row}, force=True)
    for key in (*["ArrowLeft"] * 2, *["ArrowRight"] * column, "Enter"):
        page.evaluate("new Promise(requestAnimationFrame)")
        page.keyboard.press(key, delay=30)
    page.locator("#portal :is(input, textarea)").fill(value)
    page.keyboard.press("Enter")
    settle(page)
