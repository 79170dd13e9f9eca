"""Record the README's animation from the real app: `make animation`."""

import io

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from tests.browser.actions import go, press
from tests.browser.driver import FLAGS, ROOT, chromium, serve, settle

OUTPUT = ROOT / "docs" / "lesson.gif"
MOST_BYTES = 2_000_000
WINDOW, SIDEBAR = {"width": 1366, "height": 768}, 290
STEP, HOLD = 220, 2200  # ms


class Film:
    def __init__(self, page: Page) -> None:
        self.page, self.images, self.durations = page, list[Image.Image](), list[int]()

    def shoot(self, duration: int) -> None:
        settle(self.page)
        self.page.mouse.move(0, 0)
        left = SIDEBAR if self.page.get_by_test_id("stSidebar").is_visible() else 0
        area = {"x": left, "y": 0, "width": WINDOW["width"] - SIDEBAR, "height": WINDOW["height"]}
        self.images.append(Image.open(io.BytesIO(self.page.screenshot(clip=area))).convert("RGB"))
        self.durations.append(duration)

    def scrub(self, values: range, duration: int) -> None:
        for value in values:
            self.page.get_by_role("slider").fill(str(value))
            self.page.get_by_role("slider").blur()
            self.shoot(duration)

    def save(self) -> None:
        """One palette and no dithering, so that each frame stores only what changed."""
        width, height = self.images[0].size
        sheet = Image.new("RGB", (width, height * len(self.images)))
        for i, image in enumerate(self.images):
            sheet.paste(image, (0, height * i))
        palette = sheet.quantize(255, Image.Quantize.MEDIANCUT)
        first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in self.images)
        first.save(OUTPUT, save_all=True, append_images=rest, duration=self.durations, loop=0, optimize=True)


def main() -> None:
    with sync_playwright() as playwright, serve() as (url, _, _):
        browser = playwright.chromium.launch(executable_path=chromium(), args=FLAGS)
        page = browser.new_page(viewport=WINDOW | {"width": WINDOW["width"] - SIDEBAR}, reduced_motion="reduce")
        page.goto(f"{url}/Learn?topic=tour&screen=2")
        film = Film(page)
        for futures in ("1 future", "10 futures", "1,000 futures"):
            press(page, futures)
            film.shoot(HOLD)
        page.set_viewport_size(WINDOW)
        page.goto(url)
        film.shoot(HOLD)
        opening = int(page.get_by_role("slider").input_value())
        for point in page.locator(".st-key-values [aria-label^='Build']").all()[1:]:
            point.dispatch_event("click")
            film.shoot(HOLD // 2)
        film.scrub(range(opening + 1, opening + 19), STEP)
        page.get_by_role("slider").fill(str(opening))
        go(page, "Search")
        film.scrub(range(100, 1000, 60), 2 * STEP)
        film.scrub(range(1000, 1001), HOLD)
        film.save()
    size = OUTPUT.stat().st_size
    print(f"{OUTPUT.name}: {len(film.images)} frames, {size:,} bytes")
    if size > MOST_BYTES:
        raise SystemExit(f"That is over the limit of {MOST_BYTES:,}")


if __name__ == "__main__":
    main()
