from dataclasses import replace

import numpy as np
import pytest

from amcore import Demand, Rules, Shop, generate, run_study, simulate
from amcore.cli import main
from amcore.files import export
from amcore.model.rhythm import fit_rhythm
from amcore.model.settings import make_shop, settings_of
from tests.helpers import part


def poisson(rng, rate, weeks):
    return np.sort(rng.uniform(0, 168 * weeks, rng.poisson(rate * 168 * weeks)))


def on_weekday_mornings(times):
    times = np.asarray(times)
    return (times % 168 < 120) & (times % 24 >= 8) & (times % 24 < 12)


def history(times):
    return tuple(part(f"h{i}", arrival=round(float(t), 2), due=t + 30, price=300 + i) for i, t in enumerate(times))


def arrivals(shop, seeds=8):
    return np.array([each.arrival for seed in range(seeds) for each in generate(shop, seed).parts if each.arrival])


@pytest.mark.parametrize("others", [0, 0.06])
def test_generated_orders_fall_in_the_busy_hours_as_the_historys_do(others):
    rng = np.random.default_rng(1)
    times = np.sort([*(busy := poisson(rng, 1.5, 8))[on_weekday_mornings(busy)], *poisson(rng, others, 8)])
    new = arrivals(Shop(672, demand=Demand.from_history(history(times))))
    share = on_weekday_mornings(times).mean()
    error = np.sqrt(share * (1 - share) * (1 / len(times) + 1 / len(new)))
    assert on_weekday_mornings(new).mean() == pytest.approx(share, abs=2 * error + 0.005)
    assert len(new) / 32 == pytest.approx(len(times) / 8, rel=0.1)


@pytest.mark.parametrize(("rate", "weeks"), [(0.24, 0.5), (0.24, 2), (0.05, 30), (0.24, 12), (3, 3)])
def test_a_flat_history_stays_flat(rate, weeks):
    rng = np.random.default_rng(2)
    assert sum(fit_rhythm(poisson(rng, rate, weeks).tolist())[:2] != ((1.0,), 1.0) for _ in range(100)) <= 3


def test_bursts_are_generated_and_found_again_without_a_false_rhythm():
    shop = Shop(4000, demand=Demand.named("bursty"))
    fits = [fit_rhythm([each.arrival for each in generate(shop, seed).parts]) for seed in range(10)]
    assert np.mean([fit.burst for fit in fits]) == pytest.approx(3, abs=0.3)
    assert sum(fit.profile != (1.0,) for fit in fits) <= 1
    assert len(arrivals(shop)) / 8 == pytest.approx(shop.expected_arrivals, rel=0.06)


def test_copies_are_one_order_and_bare_dates_say_nothing_about_hours():
    times = poisson(np.random.default_rng(3), 0.3, 10)
    copies = tuple(replace(each, id=f"{each.id}#{n}") for each in history(times) for n in range(3))
    assert Demand.from_history(copies).burst == 1
    days = times[times % 168 < 120] // 24 * 24
    profile, burst, _ = fit_rhythm(days.tolist())
    assert burst == 1 and set(profile[:120]) == {1.4} and set(profile[120:]) == {0}


def test_a_dated_history_keeps_its_weekdays_and_a_fresh_study_is_drawn_from_it(tmp_path, capsys):
    times = (times := poisson(np.random.default_rng(4), 1.2, 6))[on_weekday_mornings(times) & (times > 56)]
    (past := tmp_path / "past.csv").write_text(export.orders_csv(history(times), Rules(start="2026-11-02").calendar))
    flags = "--fresh", "6", "--horizon", "7", "--policy", "pwa", "--history", str(past), "-o", str(tmp_path / "r.csv")
    assert main(["study", *flags]) == 0
    assert "100% of the orders come in the busiest 20" in capsys.readouterr().err
    # Nothing comes on Monday before 08:00, though the file begins on a Wednesday morning.
    assert {row.split(",")[14] for row in (tmp_path / "r.csv").read_text().splitlines()[1:]} == {"1"}


def test_a_bursty_scenario_is_named_in_links():
    scenario = generate(make_shop({"pattern": "bursty", "rate-scale": 2, "horizon": 12}))
    assert make_shop(settings_of(scenario.shop)) == scenario.shop


def test_a_wrong_forecast_changes_only_the_policies_that_look_ahead(capsys):
    scenario, flood = generate(Shop(36), 1), Demand.named(scale=8)
    runs = run_study([scenario], ["pwa", "deadline"], believes=flood)["profit"].round(2).tolist()
    right, wrong = (
        [round(simulate(scenario, name, believes=belief).profit, 2) for name in ("pwa", "deadline")]
        for belief in (None, flood)
    )
    assert runs == wrong and wrong[0] == right[0] and wrong[1] != right[1]
    assert main(["study", "--fresh", "9", "--sweep", "forecast=8", "--policy", "pwa", "--policy", "deadline"]) == 0
    header, *rows = capsys.readouterr().out.splitlines()[:5]
    end = header.index("Cost of the forecast") + len("Cost of the forecast")
    assert [row[:end].split()[-3] == "0" for row in rows] == [True, True, True, False]
