"""When no plan meets the floors, what the error says would do must do."""

import numpy as np
import pytest

from convertible_cli import InfeasibleError, Instance, solve
from tests.solvers.shared.enumeration import checked_cost, enumerated_optimum, mixed_rules


def pump(**changes):
    fields = {"purchase_cost": 10, "conversion_cost": None, "shortage_cost": 30, "mean": 7, "sd": 0}
    return Instance(**fields | {"names": ["pump"], "convertible_units": 0, "service_level": 0.9} | changes)


def test_the_budget_named_covers_whole_packs_and_the_order():
    with pytest.raises(InfeasibleError, match=r"pack_size, order_cost.*least budget that would do is 125.00"):
        solve(pump(pack_size=12, order_cost=5, budget=100))


def test_a_pack_above_the_cap_is_named():
    with pytest.raises(
        InfeasibleError, match=r'"pump" needs 7 more units, but only 0 can be bought.*pack_size'
    ):
        solve(pump(pack_size=12, max_purchase=10))


def test_the_units_named_allow_for_failed_conversions():
    # Seven successes at 80% each come nine times in ten from 11 attempts, and not from 10.
    with pytest.raises(InfeasibleError, match="yield") as caught:
        solve(pump(purchase_cost=None, conversion_cost=4, yield_=0.8, convertible_units=8))
    assert caught.value.least_units == 11


@pytest.mark.parametrize("seed", range(12))
def test_the_limits_named_would_do_and_the_first_is_the_least(seed):
    instance = mixed_rules(seed, count=3, classes=1, floors=True, lumpy=seed % 3 > 0).replace(
        purchase_cost=[40, 70, 25],
        max_purchase=None,
        service_level=[0.8, 0, 0.5],
        mean=[3, 2, 4],
        sd=1.5,
        stock=0,
        on_order=0,
        convertible_units=3,
        budget=20,
        resources={"shelf": seed % 6},
        conversion_uses=None,
        purchase_uses={"shelf": [1, 2, 1]},
    )
    with pytest.raises(InfeasibleError) as caught:
        solve(instance)
    error = caught.value
    enough = instance.replace(budget=error.least_budget, resources=instance.resources | error.least_resources)
    assert np.isfinite(checked_cost(enough, solve(enough).plan))
    assert enumerated_optimum(enough.replace(budget=error.least_budget - 0.01)) is None
    for name, least in error.least_resources.items():
        assert enumerated_optimum(enough.replace(budget=None, resources={name: least - 0.01})) is None


def test_only_the_items_and_floors_at_fault_are_named():
    two = {
        "names": ["bought", "rebuilt"],
        "purchase_cost": [10, None],
        "conversion_cost": 4,
        "convertible_units": 3,
    }
    instance = pump(**two, pack_size=[12, 1], yield_=0.8, service_level=[0.9, 0], fill_rate_target=[0, 0.9])
    with pytest.raises(
        InfeasibleError, match=r'the fill_rate_target of item "rebuilt" .*given the yield\.'
    ) as caught:
        solve(instance)
    assert str(caught.value).endswith("lower the fill rate target.")
