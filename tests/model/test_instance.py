"""An instance from Python: what it keeps, and what it refuses."""

import copy
import inspect
import pickle

import numpy as np
import pytest

from convertible_cli import InputError, Instance, solve
from convertible_cli.model.fields import CLASS_FIELDS, INSTANCE_FIELDS, ITEM_FIELDS
from tests.instances import PAPER, grades, paper


def test_every_field_is_an_argument_and_every_argument_a_field():
    fields = {field.argument for field in (*ITEM_FIELDS, *CLASS_FIELDS, *INSTANCE_FIELDS)}
    arguments = set(inspect.signature(Instance).parameters)
    assert fields - arguments == {"replaces"}
    assert arguments - fields == {"history", "horizon", "demand", "name", "input_warnings"}


def test_a_new_price_moves_only_the_shortage_costs_that_came_from_the_old_one():
    instance = paper(shortage_cost=[None, 503, None, 70], price=[400, 450, 320, 60])
    assert instance.replace(price=600).shortage_cost.tolist() == [600, 503, 600, 70]


def test_an_instance_does_not_change_with_the_callers_arrays_or_lists():
    behind = np.array(PAPER["stock"], dtype=float)
    view = behind.view()
    view.flags.writeable = False
    values = [[1, 2], None, None, None]
    resources = {"hours": 5}
    instance = paper(stock=view, values=values, resources=resources, conversion_uses={"hours": view})
    behind[0] = values[0][0] = resources["hours"] = 999
    for kept in (instance, instance.replace(model=["empirical", None, None, None])):
        assert (kept.stock[0], kept.conversion_uses[0, 0], kept.resources) == (30, 30, {"hours": 5})
        assert kept.mean[0] == 1.5
    with pytest.raises(ValueError, match="read-only"):
        instance.stock[0] = 1
    with pytest.raises(AttributeError):
        instance.stock = behind


def test_an_instance_and_its_solution_survive_pickling_and_copying():
    solution = solve(paper(price=[500, None, None, None], pack_size=12))
    for twin in (pickle.loads(pickle.dumps(solution)), copy.deepcopy(solution)):
        assert [warning.code for warning in twin.warnings] == ["shortage-below-price", "missing-price"]
        assert solve(twin.instance.replace(name="twin")).cost == solution.cost


def test_lists_over_the_periods_and_single_numbers_mix():
    instance = paper(
        mean=[[1, 2, 3], 4, [5, 6, 7], 8], on_order=[[0, 3], 1, 0, None], returns=[1, 2, 3], periods=3
    )
    assert instance.mean_by_period[:2].tolist() == [[1, 2, 3], [4, 4, 4]]
    assert instance.mean.tolist() == [1, 4, 5, 8]
    assert instance.on_order.tolist() == [[0, 3], [1, 0], [0, 0], [0, 0]]
    assert instance.returns.tolist() == [[1, 2, 3]]


def test_uses_may_come_by_resource_by_item_or_as_the_instances_own_table():
    by_resource = paper(resources={"a": 1, "b": 2}, conversion_uses={"b": [1, 0, 2, 0]})
    by_item = by_resource.replace(conversion_uses=[{"b": 1}, None, {"b": 2}, {}])
    as_table = by_resource.replace(conversion_uses=by_resource.conversion_uses)
    for instance in (by_resource, by_item, as_table):
        assert instance.conversion_uses.tolist() == [[0, 1], [0, 0], [0, 2], [0, 0]]


def test_some_items_alone_keep_every_field():
    instance = grades(
        pack_size=[1, 2, 3, 4], yield_=[[1, 0.5]] * 4, resources={"a": 9}, purchase_uses={"a": [1, 2, 3, 4]}
    )
    rows = np.array([3, 1])
    part = instance.take(rows, instance.demand.take(rows))
    assert (list(part.names), part.pack_size.tolist(), part.mean.tolist()) == (["4", "2"], [4, 2], [230, 90])
    assert (part.purchase_uses.tolist(), part.yield_[0].tolist(), part.resources) == (
        [[4], [2]],
        [1, 0.5],
        {"a": 9},
    )


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"pack_size": [1, 2.5, 1, 1]}, 'item "2", pack_size: 2.5 is not a whole number'),
        ({"pack_size": 0}, "pack_size: 0 is not a whole number from 1"),
        ({"yield_": [1, 1, 80, 1]}, 'item "3", yield: 80 is not a chance.*80%'),
        ({"yield_": 0}, "yield: 0 is not a chance above 0"),
        ({"setup_cost": -1}, "setup_cost: -1 is negative"),
        ({"min_purchase": np.inf}, "min_purchase: inf is past the limit"),
        ({"fill_rate_target": 1}, "fill_rate_target: 1 is not a share"),
        ({"on_order": [[0, -3], 0, 0, 0]}, 'item "1", on_order: -3 is negative'),
        ({"lead_time": 1.5}, "lead_time: 1.5 is not a whole number of periods"),
        ({"resources": {"hours": -1}}, 'resources: for "hours", -1 is negative'),
        ({"resources": 5}, "resources: give a number for each resource"),
        (
            {"resources": {"hours": 9}, "conversion_uses": {"hour": 1}},
            '"hour" is not a resource.*mean "hours"',
        ),
        ({"mean": [[1, 2], 4, 5, 6], "periods": 3}, 'item "1", mean: lists 2, but there are 3 periods'),
        ({"mean": [[1, 2], [1, 2, 3], 5, 6]}, 'item "1", mean: lists 2, but another list has 3'),
        ({"mean": [[1, -2], 4, 5, 6]}, 'item "1", mean: -2 is negative'),
        ({"periods": 0}, "periods: 0 is not a whole number from 1"),
        ({"values": [1, 2, 3, 4]}, "values"),
        ({"horizon": None}, "horizon"),
        ({"names": 5}, "names: give a list"),
    ],
)
def test_a_value_that_makes_no_sense_is_refused_with_its_place(changes, says):
    with pytest.raises(InputError, match=says):
        paper(**changes)
