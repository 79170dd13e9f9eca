from dataclasses import replace

from amcore import Shop, generate, simulate, solve_offline
from amcore.study.comparison import partings, ranking, verdict
from amcore.study.names import plain_names


def test_the_ranking_explains_a_missing_or_unproven_ratio():
    scenario = generate(Shop(72), 1)
    runs = {policy: [simulate(scenario, policy)] for policy in ("pwa", "pwb:4000")}
    optimum = solve_offline(scenario, "exact")
    best, never, idle = ranking(runs, [optimum])
    assert (best["competitive_ratio"], never["rdi"], idle["rdi"]) == (1, 1, 0)
    assert (idle["competitive_ratio"], idle["ratio_note"]) == (None, "profit is not positive")
    assert ranking(runs, [replace(optimum, status="time-limit")])[1]["ratio_note"] == "optimum unproven"
    assert partings(*runs["pwa"], *runs["pwb:4000"])[0] == runs["pwa"][0].builds[1].epoch
    assert not partings(optimum.run, optimum.run)


def test_the_verdict_names_the_best_online_policy_and_its_share():
    scenario = generate(Shop(72), 1)
    runs = {policy: [simulate(scenario, policy)] for policy in ("pwb:4000", "deadline")}
    best, optimum = runs["deadline"][0].profit, solve_offline(scenario, "exact")
    names, rows = plain_names([*runs, "exact"]), ranking(runs, [optimum])
    text = verdict(rows, names, "CNY")
    assert text.startswith(f"“Deadline heuristic” earns most here: {best:,.0f} CNY") and "“Wait 4000 h after" in text
    assert f"{best / optimum.run.profit:.0%} of perfect foresight" in text
    assert "perfect" not in verdict(ranking(runs, [replace(optimum, status="time-limit")]), names, "CNY")
    assert rows[-1]["unbuilt"] == len(runs["pwb:4000"][0].unbuilt) > 0


def test_plain_names_tell_every_policy_apart():
    names = plain_names(["pwb", "pwb:3", "pcr:0.35", "mcts", "mcts:500:10:1", "cbc", "exact"])
    assert len(set(names.values())) == len(names)
    assert (names["pcr:0.35"], names["mcts:500:10:1"]) == (
        "Wait for 35% of a plate",
        "Tree search, 500 iterations, outcomes: 1",
    )
