"""At any mean and sd, every family keeps within the bounds that hold for all distributions."""

import numpy as np
import pytest

from convertible_cli.demand.models import FAMILIES, from_moments

SIZES = 10.0 ** np.array([-300, -99, -50, -30, -20, *np.arange(-15, 12.5, 1)])
GRID_MEANS, GRID_SDS = (table.ravel() for table in np.meshgrid(SIZES, SIZES))
# A negative binomial is also at an extreme just above a Poisson's variance.
MEANS = np.concatenate([GRID_MEANS, SIZES, SIZES])
SDS = np.concatenate([GRID_SDS, np.sqrt(SIZES * (1 + 2e-9)), np.sqrt(SIZES * 1.01)])


@pytest.mark.parametrize("model", FAMILIES)
@pytest.mark.parametrize("tail", [1 - 1e-9, 0.99, 0.5, 0.1, 1e-3, 1e-9, 1e-15])
def test_a_level_is_within_cantellis_bounds(model, tail):
    demand = from_moments(model, MEANS, SDS)
    level = demand.tail_quantile(np.full(len(MEANS), tail))
    odds = np.sqrt((1 - tail) / tail)
    assert (level <= (demand.mean + demand.sd * odds) * (1 + 1e-9)).all()
    assert (level >= demand.mean * (1 - 1e-9) - demand.sd / odds * (1 + 1e-6)).all()


@pytest.mark.parametrize("model", FAMILIES)
@pytest.mark.parametrize("sds_above", [0, 1, 3])
def test_a_shortage_is_within_scarfs_bound(model, sds_above):
    demand = from_moments(model, MEANS, SDS)
    shortage = demand.expected_shortage(demand.mean + sds_above * demand.sd)
    most = demand.sd * (np.hypot(1, sds_above) - sds_above) / 2
    assert ((shortage >= 0) & (shortage <= most * (1 + 1e-6) + 1e-12 * demand.mean)).all()


def test_a_very_lumpy_negative_binomial_keeps_its_chance_of_zero():
    demand = from_moments("negative-binomial", np.array([1e3]), np.array([1e10]))
    size, success = 1e-14, 1e-17
    assert demand.tail(np.zeros(1))[0] == pytest.approx(-np.expm1(size * np.log(success)), rel=1e-6, abs=0)
