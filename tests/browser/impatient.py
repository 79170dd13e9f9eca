"""A visitor who never waits for the page. The tests play a few rounds, and the browser benchmark many.

A round is a seeded series of clicks. At rest, the last choice of each control must hold, and the page must equal
that of a new visitor at the same address. It also drives Streamlit's own widgets, so that it can try a release.
"""

import random
import re
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlparse

from playwright.sync_api import Error

from amcore.model.settings import as_text
from amcore.policies import search_of
from amcore.teaching.scenarios import NAMED
from amcore.ui.shell.controls import WORDS
from amcore.ui.shell.links import named_options
from amcore.ui.shell.options import DEFAULTS
from tests.browser.driver import settle

CLICKS = 6  # in a round
REACH = 4_000  # ms after which the visitor gives up on a control that is not there
STUCK = 120  # seconds
PAGES = ("Simulator", "Search", "Compare", "Play")
POLICIES = ("mcts", "lookahead", "deadline", "pwa", "pwb")
LISTS = {
    "pattern": ("Arrival pattern", {name: WORDS[name] for name in ("uniform", "small-dominant", "large-dominant")}),
    "horizon": ("Horizon (h)", {hours: hours for hours in ("36", "72", "144")}),
    "policy": ("Policy", {name: f"({name})" for name in POLICIES}),
}
SWITCHES = {"Sound rollout": "try-sound", "Shared futures": "try-shared"}
OPTIONS = ("pattern", "horizon", "seed", "policy", "compare", "presenter", *SWITCHES.values())
USUAL = {name: None if DEFAULTS[name] is None else as_text(DEFAULTS[name]) for name in OPTIONS}

# A chart keeps its marks in the order in which they came, so they are sorted.
VIEW = """() => {
    const all = (selector, within = document) => [...within.querySelectorAll(selector)];
    const texts = ':is(p, .player-text, .readout, .control .head, .control .chip)';
    return [
        location.pathname + location.search.slice(1).split('&').sort(),
        ...all('input, select:not(.player *)').filter(each => each.checkVisibility())
            .map(each => `${each.value} ${each.checked}`),
        ...all(`[data-testid=stMain] ${texts}`).map(text => text.textContent),
        ...all('svg.marks').map(chart => all('text, .role-mark > [aria-label]', chart)
            .map(mark => mark.ariaLabel ?? mark.textContent).sort().join()),
    ];
}"""

# What a page that never comes to rest is waiting for.
UNREST = """() => {
    const [one, all] = [selector => document.querySelector(selector), selector => document.querySelectorAll(selector)];
    return {
        state: [one('[data-testid=stApp]'), document.body, one('am-player')].map(each => ({...each?.dataset})),
        replies: [...all('am-reply')].map(({data}) => [data.request, data.page, data.run]),
        links: all('.st-key-links a').length,
        empty: [...all('[data-testid=stVegaLiteChart]:not(:has(svg)), [data-testid=stSkeleton]')]
            .map(each => each.closest('[class*=st-key-]')?.className.match(/st-key-.*?( |$)/)[0]),
        texts: [...all('.readout, [data-testid=stProgress]')].map(each => each.innerText),
    };
}"""


class Visitor:
    """`chosen` holds what must be true at rest. A name that is missing could have any value."""

    def __init__(self, tab, url, seed):
        self.tab, self.rng, self.log = tab, random.Random(seed), []
        self.page = self.rng.choice(PAGES)
        self.chosen = USUAL | {"seed": str(self.rng.randint(1, 30)), "horizon": "36", "moves": 0}
        self.errors, self.missed = [], 0
        tab.on("pageerror", lambda error: self.errors.append(f"error in the browser: {error}"))
        tab.set_default_timeout(REACH)
        tab.set_default_navigation_timeout(1000 * STUCK)
        tab.goto(f"{url}/{self.page.replace('Simulator', '')}?horizon=36&seed={self.chosen['seed']}")
        self._wait_for_links()

    def play_round(self):
        for _ in range(CLICKS):
            self.rng.choice(self._possible())()
            self.tab.wait_for_timeout(self.rng.choice([0, 1000 * self.rng.random()]))

    def faults(self, fresh, url):
        """What is wrong at rest. In the tab `fresh`, a new visitor loads the same page from `url`."""
        try:
            settle(self.tab, STUCK)
            if self._broken_choices() or self._differences(fresh, url):
                self.tab.wait_for_timeout(3000)  # on a slow line, a quiet moment need not be the end
                settle(self.tab, STUCK)
                return self.errors + (self._broken_choices() or self._differences(fresh, url))
        except (Error, AssertionError) as error:
            shown = self.tab.evaluate(UNREST)
            return [*self.errors, f"never at rest at {self.tab.url}, showing {shown}: {str(error)[:80]}"]
        return self.errors

    # What the visitor does

    def _possible(self):
        actions = [self._follow_link] * 3 + [self._named_scenario, self._back, self._presenter]
        actions += [self._reload] * (self.rng.random() < 0.5)
        if self.chosen.get("presenter") == "no":
            actions += [self._choose] * 4 + [self._type_seed] * 2
        elif "presenter" in self.chosen:
            actions += [self._presenter] * 2
        if self.page == "Search" and not self.chosen.get("policy", "").startswith("mcts"):
            return actions + [self._choose] * (self.chosen.get("presenter") == "no")  # there may be no tree to step
        own = {"Search": [self._step, self._switch, self._halfway_then_end], "Play": [self._wait] * 2}
        return actions + own.get(self.page, [self._step] * 3 + [self._halfway_then_end]) * (1 + (self.page in own))

    @contextmanager
    def _doing(self, what, *names):
        """If a control goes away under the visitor's hand, nothing is known of the options that it changes."""
        self.log.append(what)
        try:
            yield
        except Error:
            self.log[-1] += " (out of reach)"
            self.missed += 1
            self._forget(*names)
            if "page" in names:  # the click may land all the same
                self.tab.wait_for_timeout(1000)
                self.page = self._address()[0]
            self.tab.keyboard.press("Escape")

    def _forget(self, *names):
        for name in names:
            self.chosen.pop(name, None)

    def _set(self, name, value):
        self.chosen[name] = value
        if name != "policy":
            self._forget("epoch", "step")
            self.chosen["moves"] = 0

    def _choose(self):
        name = self.rng.choice([name for name in LISTS if name != "policy" or self.page in PAGES[:2]])
        label, words = LISTS[name]
        value = self.rng.choice([value for value in words if value != self.chosen.get(name)])
        with self._doing(f"{name} {value}", name, "epoch", "step", "moves"):
            box = self.tab.get_by_role("combobox", name=label, exact=True)
            if box.evaluate("box => box.tagName") == "SELECT":
                box.select_option(value)
            else:
                box.click()
                self.tab.get_by_role("option", name=words[value]).click()
            self._set(name, value)

    def _type_seed(self):
        seed = str(self.rng.choice([seed for seed in range(1, 31) if str(seed) != self.chosen.get("seed")]))
        with self._doing(f"seed {seed}", "seed", "epoch", "step", "moves"):
            field = self.tab.get_by_label("Seed", exact=True).last.element_handle()
            field.select_text()
            field.type(f"{seed}\n")
            self._set("seed", seed)

    def _flip(self, label, name, shown):
        with self._doing(label, name):
            was_on = shown.get_by_role("switch", name=label).is_checked()
            shown.get_by_text(label, exact=True).click()
            self.chosen[name] = "no" if was_on else "yes"

    def _presenter(self):
        self._flip("Presenter", "presenter", self.tab.locator(".st-key-top"))

    def _switch(self):
        with self._doing("What if?", *SWITCHES.values()):
            self.tab.get_by_role("button", name="What if?").first.click()
            for label in self.rng.sample(list(SWITCHES), self.rng.randint(1, 2)):
                self._flip(label, SWITCHES[label], self.tab)
            self.tab.keyboard.press("Escape")

    def _follow_link(self):
        page = self.rng.choice([page for page in PAGES if page != self.page])
        with self._doing(f"to {page}", "page"):
            self.tab.locator(".st-key-links").get_by_role("link", name=page).click()
            self.page = page

    def _named_scenario(self):
        name = self.rng.choice(list(NAMED))
        with self._doing(name, "page", *self.chosen.keys() - {"presenter"}):
            self.tab.get_by_role("button", name="Named scenarios").first.click()
            self.tab.get_by_role("menuitem", name=name).click()
            options = {name: as_text(value) for name, value in named_options(name).items() if name in OPTIONS}
            kept = {name: self.chosen[name] for name in self.chosen.keys() & {"presenter"}}
            self.chosen = {name: USUAL[name] for name in USUAL.keys() - {"presenter"}} | options | kept
            self.chosen |= {"epoch": NAMED[name].epoch, "moves": 0}
            stays = self.page == "Compare" or (self.page == "Search" and search_of(NAMED[name].policy))
            self.page = self.page if stays else NAMED[name].address.page or "Simulator"

    def _step(self):
        name = "step" if self.page == "Search" else "epoch"
        jump = {"Simulator": "next-decision", "Search": "previous-iteration", "Compare": "next-parting"}[self.page]
        key = self.rng.choice(["next", "previous", jump])
        for _ in range(self.rng.randint(1, 3)):
            with self._doing(key, name, "step"):
                if key == "previous-iteration" and self.tab.locator(".st-key-more [aria-expanded=false]").count():
                    self.tab.locator(".st-key-more button").click()
                self.tab.locator(f".st-key-{key} button").click()
                position, behind = self.tab.locator(".player").evaluate(
                    "player => [Number(player.dataset.position), 'behind' in player.dataset]"
                )
                known = self.chosen.pop(name, None)
                self._forget("step")
                if not behind:
                    self.chosen[name] = position
                elif known is not None and key == "previous":
                    self.chosen[name] = max(known - 1, 0)

    def _halfway_then_end(self):
        """With a reload between. The end must then stay on show."""
        name = "step" if self.page == "Search" else "epoch"
        with self._doing("halfway, reload and the end", name, "step"):
            self._slide_to(0.5)
            self._reload()
            last = self._slide_to(1)
            self._forget("step")
            self.chosen[name] = last

    def _slide_to(self, share):
        """Returns the reel's last position."""
        self.tab.locator(".player[data-loading=false]").wait_for(timeout=5 * REACH)
        slider = self.tab.locator(".player").get_by_role("slider")
        slider.fill(str(int(share * int(slider.get_attribute("max")))))
        return self.tab.locator(".player").evaluate("player => player.data.last")

    def _wait(self):
        for _ in range(self.rng.randint(1, 4)):
            with self._doing("Wait"):
                self.tab.get_by_role("button", name=re.compile("^Wait 1 h")).click()
                self.chosen["moves"] = self.chosen.get("moves", 0) + 1

    def _back(self):
        """The entry that it leads to says what must hold from then on."""
        if self.tab.evaluate("navigation.canGoBack"):
            self.log.append("Back")
            entry = self.tab.evaluate("navigation.currentEntry.index")
            self.tab.evaluate("history.back()")
            self.tab.wait_for_function(
                "entry => navigation.currentEntry.index < entry", arg=entry, timeout=1000 * STUCK
            )
            self.page, query = self._address()
            self.chosen = {name: query.get(name, USUAL[name]) for name in OPTIONS}
            self.chosen |= {name: int(query[name]) for name in ("epoch", "step") if name in query}
            self._wait_for_links()

    def _reload(self):
        self.log.append("reload")
        self.tab.reload(wait_until="commit")
        self._wait_for_links()

    def _wait_for_links(self):
        self.tab.locator(".st-key-links a[href*=Learn]").wait_for(timeout=1000 * STUCK)

    # What must hold

    def _address(self):
        address = urlparse(self.tab.evaluate("location.href"))  # `tab.url` may lag behind
        return address.path.strip("/") or "Simulator", dict(parse_qsl(address.query))

    def _broken_choices(self):
        page, query = self._address()
        found = {name: query.get(name, USUAL[name]) for name in OPTIONS} | {"epoch": int(query.get("epoch", -1))}
        if self.tab.locator(".player[data-position]").count():
            found["step" if page == "Search" else "epoch"] = int(
                self.tab.locator(".player").get_attribute("data-position")
            )
        if not self.tab.get_by_text("You earned").count():  # changing a setting back may bring earlier moves back too
            waits = re.findall(r"\b(?:w1|wait)\b", query.get("moves", ""))  # played, or left for the return to Play
            found["moves"] = min(len(waits), self.chosen.get("moves", 0))
        faults = [
            f"lost choice: {name} is {found[name]}, not {value}"
            for name, value in self.chosen.items()
            if found.get(name, value) != value
        ]
        if (page, self.tab.title().split()[0]) != (self.page, self.page):
            faults.append(f"lost link: {self.tab.title()} at {self.tab.url}, not {self.page}")
        return faults

    def _differences(self, fresh, url):
        address = urlparse(self.tab.url)
        fresh.goto(f"{url}{address.path}?{address.query}", timeout=1000 * STUCK)
        settle(fresh, STUCK)
        mine, theirs = self.tab.evaluate(VIEW), fresh.evaluate(VIEW)
        different = [(a[:150], b[:150]) for a, b in zip([*mine, ""], [*theirs, ""]) if a != b]
        return [f"unlike a new visitor's page: {different[0]}"] if different else []
