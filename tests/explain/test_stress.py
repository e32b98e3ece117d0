import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import glcip
from glcip.explain.simulation import simulate
from glcip.explain.stress import StressTest, stress_test
from tests.networks import as_payments, chain, random_amounts
from tests.strategies import gammas, instances


@given(instances(), gammas, st.integers(0, 1000))
def test_without_noise_every_sample_is_the_plain_cascade(instance, gamma, seed):
    simulation = simulate(
        instance, as_payments(instance, random_amounts(instance, seed)), gamma=gamma
    )
    assert set(stress_test(simulation, noise=0, samples=3).reaches) == {simulation.active}


@pytest.mark.parametrize(
    ("instance", "plan", "chance"),
    [
        # Each of three arcs is as likely to fall below its threshold as not; the seed holds.
        (chain(), [("a", 10, 1)], 1 / 8),
        # A listed incentive is an amount: 21 covers a threshold of 18 to 22 three times in four.
        (chain("a", threshold=20, menu=[21]), [("a", 21, 21)], 3 / 4),
    ],
)
def test_the_chance_is_the_one_worked_out_by_hand(instance, plan, chance):
    low, high = stress_test(simulate(instance, plan), noise="10%", samples=40_000).interval
    assert low - 0.003 < chance < high + 0.003
    assert high - low < 0.01


def test_the_chance_agrees_with_an_independent_simulation():
    random, samples = np.random.default_rng(0), 100_000
    weight, threshold = random.uniform(0.7, 1.3, (2, samples)) * [[16], [7]]
    expected = np.mean(weight**0.5 + 3 >= threshold)
    simulation = simulate(chain("ab", 7, 16, [3]), [("b", 3, 3)], seeds="a", gamma=0.5)
    found = stress_test(simulation, noise=0.3, samples=samples)
    assert found.chance == pytest.approx(expected, abs=0.01)


def test_the_seed_decides_the_samples():
    simulation = simulate(chain(), seeds="a")
    one, same, other = (stress_test(simulation, seed=seed).reaches.tolist() for seed in (1, 1, 2))
    assert one == same != other


@pytest.mark.parametrize(
    ("successes", "interval"), [(0, (0, 0.3085)), (5, (0.1871, 0.8129)), (10, (0.6915, 1))]
)
def test_the_interval_is_clopper_and_pearsons(successes, interval):
    stress = StressTest(0.1, 1, 1, 1 * (np.arange(10) < successes))
    assert stress.interval == pytest.approx(interval, abs=1e-4)


def test_no_bin_straddles_the_target():
    bins = StressTest(0.1, 1000, 503, np.arange(1001)).histogram()
    assert sum(count for first, _, count in bins if first >= 503) == 498
    assert all(count == last - first + 1 for first, last, count in bins)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"noise": 10}, "write 10%"),
        ({"noise": "101%"}, "0% to 100%"),
        ({"noise": "-1%"}, "0% to 100%"),
        ({"noise": "nan"}, "a share such as"),
        ({"noise": "1e999999999"}, "a share such as"),
        ({"samples": 0}, "samples"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(glcip.InputError, match=cause):
        stress_test(simulate(chain()), **arguments)
