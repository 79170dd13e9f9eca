from dataclasses import replace

from amcore import Shop, generate, simulate, solve_offline
from amcore.study.comparison import partings, ranking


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
