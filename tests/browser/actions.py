from urllib.parse import parse_qs, urlparse

from tests.browser.driver import settle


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
