import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.actions import unfold

# Streamlit's own sidebar is a <section> with aria-expanded. Everything inside it is ours.
OURS = {"include": ["[data-testid=stMain]", "[data-testid=stSidebarUserContent]"]}
THEME_IS_ON = """theme => getComputedStyle(document.querySelector('[data-testid=stApp]')).colorScheme === theme
    && !document.getAnimations().some(each => each instanceof CSSTransition && each.playState === 'running')"""


def serious_faults(page):
    found = Axe().run(page, OURS).response["violations"]
    return [
        f"{fault['id']}: {node['html'][:160]} {node['failureSummary'][:200]}"
        for fault in found
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize(
    "path",
    [
        "",
        "Learn?topic=tour&screen=3&tour-theta=2",
        "Search?pattern=textbook&horizon=36&seed=9&epoch=14",
        "Compare?pattern=textbook&horizon=36&compare=pwa,pwb",
        "Compare?pattern=textbook&horizon=36&panel=maps&map-policies=pwa",
        "Play?rate-scale=2&moves=skip.skip" + ".wait" * 19,
    ],
)
def test_axe_finds_nothing_serious_in_either_theme_and_each_chart_is_described(visit, path):
    page = visit(path)
    if "Learn" not in path:
        unfold(page, "More settings", "Shop rules")
    for theme in ("light", "dark"):
        page.emulate_media(color_scheme=theme)
        page.wait_for_function(THEME_IS_ON, arg=theme)
        faults = serious_faults(page)
        assert not faults, "\n".join([theme, *faults])
    names = page.locator("[data-testid=stVegaLiteChart]").evaluate_all("all => all.map(chart => chart.ariaLabel)")
    assert names and all(name.count(".") >= 2 for name in names), names
