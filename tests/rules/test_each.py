"""Each rule at its edges."""

import json
from dataclasses import replace

import pytest

from amcore import Demand, InputError, Machine, Rules, Scenario, Shop, generate, read_scenario, simulate, solve_offline
from amcore.cli import main
from amcore.model.ledger import Ledger
from amcore.model.state import Decision, Placement
from amcore.policies.lookahead.candidates import Candidates, longest_unit
from amcore.policies.mcts.search import Search, TreeSearch
from amcore.study.design import Study, given_instances
from amcore.teaching.game import Game, restore
from tests.helpers import part

WEEKDAYS = "Mon-Fri 08:00-17:00"
DATED = "part,length,width,height,material,order date,due date\n"


def times(hours, arrival=0, **rules):
    """The start, end and unloading of one build that takes so long."""
    shop = Shop(400, Machine(recoat_seconds=0, setup_hours=hours), rules=Rules(**rules))
    [build] = simulate(Scenario(shop, (part("a", arrival=arrival, due=999, volume=0),)), "pwa").builds
    return build.start, build.end, build.done


@pytest.mark.parametrize(
    ("hours", "arrival", "rules", "expected"),
    [
        (9, 0, {"shifts": WEEKDAYS}, (8, 17, 17)),  # ends at closing time
        (9.01, 0, {"shifts": WEEKDAYS}, (8, 17.01, 32)),
        (2, 16.5, {"shifts": WEEKDAYS}, (32, 34, 34)),  # nothing starts at closing time
        (2, 112, {"shifts": WEEKDAYS}, (112, 114, 176)),
        (2, 0, {"shifts": "Mon 08:30-12:00"}, (8.5, 10.5, 10.5)),
        (5, 7, {"shifts": "Mon-Fri 22:00-06:00"}, (22, 27, 27)),  # across midnight
        (7, 0, {"shifts": "Sun 22:00-06:00"}, (0, 7, 166)),  # and across the week's start
        (2, 0, {"shifts": "Sat-Mon 8–12; tue,THU 9-10, 13-14", "busy_until": 34}, (37, 39, 81)),
        (2, 0, {"busy_until": "2026-12-18 14:30", "start": "2026-12-18 08:00"}, (6.5, 8.5, 8.5)),
        (30, 0, {"closed": "2026-12-24..2026-12-27", "start": "2026-12-23"}, (0, 30, 120)),
        (9, 0, {"shifts": WEEKDAYS, "start": "2027-03-26 16:00"}, (0, 9, 64)),
        (9, 0, {"shifts": WEEKDAYS, "start": "2027-03-26 16:00", "timezone": "Europe/Berlin"}, (0, 9, 63)),
        (9, 0, {"shifts": WEEKDAYS, "start": "2026-10-23 16:00", "timezone": "Europe/Berlin"}, (0, 9, 65)),
        (2, 0, {"changeover": 3}, (0, 2, 2)),
        (2, 0, {"changeover": 3, "loaded": "Ti64"}, (0, 5, 5)),
    ],
)
def test_a_builds_times(hours, arrival, rules, expected):
    assert times(hours, arrival, **rules) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"shifts": ","}, "whole week without a shift"),
        ({"shifts": "Mon-Fri"}, "whole week without a shift"),
        ({"shifts": "Mon 08:00-08:00"}, "lasts no time"),
        ({"shifts": "Mon 8-12, Tue"}, "days without hours"),
        ({"shifts": "Montag 8-12"}, "not a day"),
        ({"shifts": "Mon 25:00-26:00"}, "no day has"),
        ({"shifts": WEEKDAYS, "closed": "2026-12-21..2027-01-08", "start": "2026-12-21"}, "leave no shift"),
        ({"closed": "2026-12-24"}, "hour 0 has no date"),
        ({"closed": "2026-12-27..2026-12-24", "start": "2026-12-01"}, "must end after"),
        ({"closed": "2026-12-01..2030-01-01", "start": "2026-12-01", "ending": "finish"}, "more than a year"),
        ({"busy_until": "2026-12-24"}, "hour 0 has no date"),
        ({"busy_until": "soon"}, "must be a number"),
        ({"timezone": "../etc"}, "time zone"),
        ({"ending": "never"}, "horizon or finish"),
    ],
)
def test_an_impossible_rule_is_refused_with_its_cause(rules, words):
    with pytest.raises(InputError, match=words):
        times(2, **rules)


def test_the_ledger_refuses_what_the_rules_forbid():
    one, other = replace(part("a"), material="Ti64"), replace(part("b"), material="316L")
    mixed = Decision((Placement(one, 0, 0, False), Placement(other, 100, 0, False)))
    with pytest.raises(ValueError, match="more than one material"):
        Ledger(Scenario(Shop(), (one, other))).apply(mixed)
    for rules in (Rules(shifts=WEEKDAYS), Rules(busy_until=3)):
        with pytest.raises(ValueError, match="cannot start"):
            Ledger(Scenario(Shop(rules=rules), (one,))).apply(Decision(mixed.layout[:1]))
    ledger = Ledger(Scenario(Shop(1, rules=Rules(ending="finish")), (one,)))
    ledger.apply(Decision())
    with pytest.raises(ValueError, match="may not wait"):
        ledger.apply(Decision())


def test_a_run_to_the_finish_builds_what_came_in_time_and_no_more():
    parts = part("loss", price=0, due=1), part("last", arrival=4, due=4), part("after", arrival=4.5, due=5)
    run = simulate(Scenario(Shop(4, rules=Rules(ending="finish")), parts), "pcr:1")
    assert [p.id for p in run.unbuilt] == ["after"] and run.builds[0].start == 4
    assert run.fines == pytest.approx(30 * sum(b.done - p.due for b in run.builds for p in b.parts))
    endless = Shop(4, Machine(body_speed=0.1), rules=Rules(ending="finish"))
    with pytest.raises(InputError, match="takes more than the limit"):
        simulate(
            Scenario(endless, (part("block", 200, 200, 200, volume=8e6), part("too", 200, 200, 200, volume=8e6))),
            "deadline",
        )


def test_the_papers_model_refuses_each_rule_by_name():
    rules = Rules(ending="finish", shifts=WEEKDAYS, busy_until=1, changeover=1)
    scenario = Scenario(Shop(rules=rules), (replace(part("a"), material="Ti64"), part("b")))
    with pytest.raises(InputError, match="ending finish, shifts, busy-until, changeover, several materials"):
        solve_offline(scenario, "cbc-paper")


@pytest.mark.parametrize("sound", [False, True])
def test_imagined_futures_keep_the_rules(sound):
    shop = Shop(100, rules=Rules(ending="finish", shifts=WEEKDAYS, changeover=2))
    ledger = Ledger(Scenario(shop, tuple(replace(part(name), material=name) for name in ("Ti64", "316L"))))
    while not ledger.state.has_choice:
        ledger.apply(Decision())
    search = Search(TreeSearch(200, sound=sound), shop, ledger.state, 1, record=True)
    for iteration in range(1, 201):
        search.run(iteration)
        for start, end, _, _ in search.scratch.log[: search.tree.head["rollout_builds"]].tolist():
            assert 8 <= start % 24 < 17 and 8 <= end % 24 <= 17 and max(start % 168, end % 168) < 120
    candidates = Candidates(shop, ledger.state, ("test",), longest_unit(shop), shop.epochs, by_score=False)
    candidates.simulate(candidates.sizes, 1)
    for imagined in (search.tree.parts[2 : search.tree.head["parts"]], candidates.parts[2:15]):
        assert set(imagined["material"]) == set(candidates.parts["material"][:2])


def test_demand_follows_the_real_weekday():
    demand = Demand.named("uniform", 20, "quiet-weekends")
    from_saturday = generate(Shop(96, demand=demand, rules=Rules(start="2026-12-19")), 1).parts
    assert sum(p.arrival < 48 for p in from_saturday) < len(from_saturday) / 4


def test_a_dated_file_keeps_its_calendar_and_materials(tmp_path, capsys):
    path = tmp_path / "orders.csv"
    path.write_text(f"{DATED}a,50,50,50,Ti 64,2027-03-26 16:00,2027-03-29 12:00\nb,50,50,50,ti-64,2027-03-29 09:00,\n")
    flags = ["--shifts", WEEKDAYS, "--timezone", "Europe/Berlin", "--ending", "finish", "--closed", "2027-04-01"]
    assert main(["run", str(path), "--policy", "pwa", "--json", *flags]) == 0
    first, second = json.loads(capsys.readouterr().out)["batches"]
    assert (first["start_time"], first["done_time"]) == ("2027-03-26 16:00+01:00", "2027-03-29 08:00+02:00")
    assert (first["done"], second["start"], second["material"]) == (63, 64, "Ti 64")
    assert read_scenario(path, Shop(rules=Rules(shifts=WEEKDAYS))).shop.rules.start == "2027-03-26 16:00"
    assert read_scenario(path, Shop()).shop == Shop()


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--changeover 4", "name no material"), ("--loaded Ti", "no difference"), ("--busy-until 500", "Nothing can be")],
)
def test_a_rule_without_effect_is_not_ignored_in_silence(flags, words, tmp_path, capsys):
    (path := tmp_path / "orders.csv").write_text("length,width,height\n5,5,5\n")
    assert main(["run", str(path), "--policy", "pwa", "--horizon", "72", *flags.split()]) == 0
    assert words in capsys.readouterr().err


def test_saved_studies_and_games_tell_rules_apart_and_keep_their_marks_without():
    plain = generate(Shop(30), 1)
    dated, ruled = (
        replace(plain, shop=replace(plain.shop, rules=rules))
        for rules in (Rules(start="2026-12-18"), Rules(shifts=WEEKDAYS, ending="finish"))
    )
    marks = [Study(given_instances([("a", each)]), ("pwa",)).fingerprint for each in (plain, dated, ruled)]
    assert marks[0] == marks[1] != marks[2]
    game = Game(ruled)
    while not game.state.must_build:
        game = game.skip()
    assert restore(Game(ruled), game.code).state == game.state
    with pytest.raises(InputError, match="damaged"):
        restore(Game(ruled), f"{game.code}.w1")


@pytest.mark.parametrize("method", ["exact", "cbc"])
def test_a_bound_too_large_for_memory_is_left_out_and_the_schedule_stays(method, monkeypatch):
    parts = tuple(replace(part(name, due=2), material=name) for name in "abc")
    scenario = Scenario(Shop(24, rules=Rules(changeover=2)), parts)
    proven = solve_offline(scenario, method)
    monkeypatch.setattr("amcore.offline.bound.problem.MOST_TABLE_BYTES", 0)
    solution = solve_offline(scenario, method)
    assert proven.status == "optimal" and solution.status != "optimal"
    assert solution.run.profit == pytest.approx(proven.run.profit) and solution.bound > proven.run.profit
