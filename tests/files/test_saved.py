import json
from dataclasses import replace

import pytest

from amcore import Costs, Demand, InputError, Machine, Rules, Scenario, Shop, generate, simulate
from amcore.files import saved
from tests.files.forms import (
    CLEAN,
    DATA,
    loaded,
    read,
)


def test_a_saved_scenario_gives_identical_results():
    demand = replace(Demand.from_history(CLEAN), profile=(0.5, 1.5), looseness=2)
    scenario = generate(Shop(24, Machine(250, 180, 120, 3), Costs(80, currency="€"), demand, 0.5), 1)
    found = loaded(saved.dumps(scenario, 9), name="saved.json")
    assert (found.scenario, found.seed) == (scenario, 9)
    assert simulate(found.scenario, "mcts:50", 9).builds == simulate(scenario, "mcts:50", 9).builds


def test_a_file_of_every_format_version_opens_whole():
    assert len(list(DATA.glob("scenario-v?.json"))) == saved.VERSION  # version 3 is read in bellman/test_shop.py
    for version in (1, 2):
        scenario, seed = saved.loads((DATA / f"scenario-v{version}.json").read_text(encoding="utf-8"))
        shop = scenario.shop
        assert (shop.machine, shop.costs, shop.horizon, shop.slot) == (
            Machine(250, 180, 120, 3),
            Costs(80, currency="€"),
            24,
            0.5,
        )
        assert (seed, shop.demand.history, shop.demand.profile, shop.demand.looseness) == (9, CLEAN, (0.5, 1.5), 2)
        assert [(p.id, len(p.estimated)) for p in scenario.parts] == [
            ("housing", 4),
            ("bracket#1", 0),
            ("bracket#2", 0),
            ("nozzle", 3),
        ]
        assert bool(scenario.parts[0].rings) == (version > 1)
    with pytest.raises(InputError, match="format version 99"):
        saved.loads(json.dumps({"format": saved.FORMAT, "version": 99}))


def test_a_saved_scenario_with_any_value_replaced_gives_a_result_or_a_message():
    document, refused = json.loads((DATA / "scenario-v1.json").read_text(encoding="utf-8")), 0
    shop = document["shop"]
    for record in (document, shop, shop["machine"], shop["costs"], shop["demand"], document["parts"][0]):
        for key, kept in list(record.items()):
            for record[key] in (None, "x", -1, 10**400, True, [], [[]], [1], {}, float("nan")):
                try:
                    read(json.dumps(document))
                except InputError:
                    refused += 1
            record[key] = kept
    assert refused > 300


def test_version_1_migrates_to_a_shop_without_rules_and_is_saved_as_it_was():
    text = (DATA / "scenario-v1.json").read_text(encoding="utf-8")
    scenario, seed = saved.loads(text)
    assert scenario.shop.rules == Rules() and not any(part.material for part in scenario.parts)
    assert json.loads(saved.dumps(scenario, seed)) == json.loads(text)


def test_rules_and_materials_are_saved_as_version_2():
    rules = Rules(ending="finish", shifts="8-17", closed="2027-01-01", busy_until=2.5, start="2026-12-30", loaded="Ti")
    scenario = Scenario(Shop(rules=rules), (replace(CLEAN[0], material="Ti"), *CLEAN[1:]))
    document = json.loads(text := saved.dumps(scenario, 1))
    assert document["version"] == 2 and loaded(text, name="saved.json").scenario == scenario
    for key in document["shop"]["rules"]:
        for value in (None, [], True, "x" * 9_000):
            with pytest.raises(InputError):
                saved.loads(
                    json.dumps(
                        document | {"shop": document["shop"] | {"rules": document["shop"]["rules"] | {key: value}}}
                    )
                )


def test_version_2_with_every_rule_opens_is_saved_as_it_was_and_keeps_its_mark():
    text = (DATA / "scenario-v2-rules.json").read_text(encoding="utf-8")
    scenario, seed = saved.loads(text)
    assert json.loads(saved.dumps(scenario, seed)) == json.loads(text)
    assert scenario.shop.rules.mark == (
        "Rules(ending='finish', shifts='Mon-Fri 08:00-17:00', closed='2027-01-01', busy_until='2.5', changeover=4.0, "
        "loaded='Ti64', start='2026-12-30 08:00', timezone='Europe/Berlin')"
    )


def test_staffed_manual_work_is_saved_as_version_4():
    text = (DATA / "scenario-v4.json").read_text(encoding="utf-8")
    scenario, seed = saved.loads(text)
    assert scenario.shop.rules.work_pauses and saved.dumps(scenario, seed) == text and '"version": 4' in text
    assert scenario.shop.rules.mark != replace(scenario.shop.rules, manual_work="unattended").mark


def test_bursts_are_saved_as_version_5():
    text = (DATA / "scenario-v5.json").read_text(encoding="utf-8")
    scenario, seed = saved.loads(text)
    assert scenario.shop.demand.burst == 3 and saved.dumps(scenario, seed) == text and '"version": 5' in text
