"""What the tour's fixed sentences claim of its numbers."""

import pytest

from amcore.ui.learn.tour import recorded


def test_waiting_saves_a_set_up_in_the_first_future_and_wins_on_average_but_not_always():
    tour = recorded()
    waiting, building = tour.first_outcomes
    assert len(waiting.builds) == len(building.builds) - 1 and len(waiting.builds[0].parts) > 2
    assert tour.simulated[1].means == (waiting.profit, building.profit)
    means, wins, spread = tour.simulated[1000]
    assert [sum(counts) for counts in spread.counts] == [1000, 1000] and wins[0] > wins[1] > 100
    assert means[0] - means[1] == pytest.approx(tour.true_values[0] - tour.true_values[1], abs=15)
    assert all(simulated < true for simulated, true in zip(means, tour.true_values))
    assert tour.foresight > tour.true_values[0] > tour.true_values[1]


def test_without_a_bonus_the_search_is_misled_and_with_one_it_recovers():
    visits = recorded().visits
    assert visits[0].last_visits[0] == 1 and visits[0].last_means[0] < visits[0].last_means[1]
    assert all(visit.last_means[0] > visit.last_means[1] for visit in visits[2:])
    assert len({tuple((score.visits, score.value) for score in visit.before) for visit in visits}) == 1


def test_the_profit_that_travels_up_is_what_moves_the_mean():
    for visit in recorded().visits:
        for before, step in zip(visit.before, (step for step in visit.steps[1:] if step.parent == 0), strict=True):
            assert step.mean * step.visits == pytest.approx(before.value * before.visits + (step.passed_up or 0))


def test_the_front_is_what_no_batch_beats():
    batches = recorded().overflow.batches
    for _, profit, cost, on_front in batches:
        assert on_front != any(p >= profit and c <= cost and (p, c) != (profit, cost) for _, p, c, _ in batches)
