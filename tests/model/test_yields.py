import numpy as np
import pytest
from scipy import stats

from convertible_cli.model.yields import average_over_successes

VALUES = {
    "smooth": lambda gap, sd: np.exp(gap / (40 * sd + 1)),
    "narrow": lambda gap, sd: np.exp(-((gap / (sd + 1)) ** 2)),
    "kinked": lambda gap, sd: np.maximum(-gap, 0),
    "kinked far out": lambda gap, sd: 1 + np.maximum(gap - 3.5 * sd, 0),
}


@pytest.mark.parametrize("value", VALUES)
@pytest.mark.parametrize(
    ("attempts", "yields"),
    [
        ([0], [0.5]),
        ([1], [0.5]),
        ([7], [0.9]),
        ([30], [1]),
        ([500], [0.8]),
        ([10_000], [0.7]),
        ([10_000], [0.9999]),
        ([4, 9, 3], [0.5, 1, 0.95]),
        ([3_000, 800], [0.6, 0.9]),
    ],
)
def test_the_average_is_that_over_every_result(attempts, yields, value):
    chances = np.ones(1)
    for tried, chance in zip(attempts, yields, strict=True):
        chances = np.convolve(chances, stats.binom.pmf(np.arange(tried + 1), tried, chance))
    counts = np.arange(len(chances))
    mean = chances @ counts
    sd = np.sqrt(chances @ (counts - mean) ** 2)

    def of_successes(rows, successes):
        return VALUES[value](successes - mean, sd)

    average = average_over_successes(of_successes, np.array([attempts], float), np.array([yields], float))
    assert average[0] == pytest.approx(chances @ of_successes(None, counts), rel=1e-10, abs=1e-11)


def test_each_row_gets_its_own_average():
    attempts = np.array([[3.0], [20_000], [0], [300]])
    yields = np.array([[0.5], [0.7], [0.9], [0.2]])
    average = average_over_successes(lambda rows, successes: (rows + 1) * successes, attempts, yields)
    assert average == pytest.approx([1.5, 28_000, 0, 240])
