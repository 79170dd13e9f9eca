from amcore import Shop, generate, simulate, solve_offline
from amcore.model.settings import make_shop
from amcore.nesting.layouts import layout_of
from amcore.reviewing import review
from amcore.study.comparison import partings
from amcore.teaching.moments import is_trade_off
from amcore.teaching.scenarios import NAMED, OPENING, TEXTBOOK


def lesson_runs(name):
    lesson = NAMED[name]
    scenario = generate(make_shop(lesson.settings), lesson.seed)
    return [simulate(scenario, policy, lesson.seed) for policy in (lesson.policy, *lesson.rivals)]


def test_lesson_waiting_pays():
    search, never = lesson_runs("Waiting pays")
    assert search.profit > 2 * never.profit > 0 and len(search.builds) < len(never.builds)
    opening = search.epochs[NAMED["Waiting pays"].epoch]
    build = next(build for build in search.builds if build.epoch >= opening.state.epoch)
    assert opening.status == "postponed" and len(build.layout) >= len(opening.state.queue) + 3
    assert sum(part.area for part in build.parts) > 3 * sum(part.area for part in opening.state.queue)


def test_the_opening_is_a_real_trade_off():
    run = lesson_runs(OPENING)[0]
    epoch, shop = run.epochs[NAMED[OPENING].epoch], run.scenario.shop
    assert sum(part.area for part in epoch.state.queue) > shop.machine.area
    earlier = run.epochs[: epoch.state.epoch]
    assert all(layout_of(shop, each.state.queue) for each in earlier if each.state.has_choice)
    assert is_trade_off(shop, epoch.state) and len(epoch.decision.evidence.branches) >= 4


def test_lesson_waiting_hurts():
    waiting, never = lesson_runs("Waiting hurts")
    assert waiting.profit < 0 < never.profit


def test_lesson_a_fixed_threshold_fails():
    rule, timely, never = lesson_runs("A fixed threshold fails")
    assert partings(rule, timely)[0] == NAMED["A fixed threshold fails"].epoch > 0 and timely.profit > 0 > rule.profit
    assert rule.profit < never.profit and rule.fines > 3 * never.fines
    normal = generate(Shop(144), NAMED["A fixed threshold fails"].seed)
    assert simulate(normal, rule.policy).profit > simulate(normal, "pwa").profit


def test_lesson_the_end_of_the_horizon():
    *earlier, last = lesson_runs("The end of the horizon")[0].builds
    assert last.epoch == 35 and len(last.layout) > max(len(build.layout) for build in earlier)


def test_lesson_more_choice_worse_choices():
    unpruned, pruned = lesson_runs("More choice, worse choices")
    assert unpruned.profit < 0.8 * pruned.profit and len(unpruned.builds) > len(pruned.builds)


def test_lesson_use_the_night():
    search, never = lesson_runs("Use the night")
    night = search.epochs[NAMED["Use the night"].epoch].build
    day = [build for build in search.builds if night.start - 9 < build.start < night.start]
    assert night.start % 24 >= 15 and night.end - night.start > 12 > 4 > max(build.end - build.start for build in day)
    assert all(part.arrival < day[0].start for part in night.parts) and search.profit > 1.1 * never.profit


def test_lesson_the_right_answer():
    search, best = lesson_runs(TEXTBOOK)
    worst = review(search).worst_mistake
    assert worst.state.epoch == NAMED[TEXTBOOK].epoch and worst.mistake > 100
    assert search.profit < best.profit < 0.9 * solve_offline(best.scenario, "exact").run.profit
