"""From the last program's answer, which is by group, to each item's units from each class.

The items of a group are interchangeable, so they are served in order, as from a queue.
"""

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.classes.box import Box
from convertible_cli.solvers.classes.program import BoxAnswer

# However noisy the answer, no more than this share of an item's units is taken for noise.
_MOST_NOISE = 0.25


def hand_out(box: Box, answer: BoxAnswer, units: Floats) -> Floats:
    """The conversions, with a row a slot and a column an item. No class gives more than its `units`."""
    arc_units = answer.arc_units
    step_units = answer.step_units
    if box.whole:
        arc_units = np.rint(arc_units)
        step_units = np.rint(step_units)
    converted = _units_of_each_item(box, step_units)
    flows = _split_by_class(box, converted, arc_units, answer.noise)

    # Fractions may overdraw a class by HiGHS's tolerance.
    used = box.pairs.per_class(flows)
    cut = np.divide(units, used, out=np.ones(len(used)), where=used > units)
    return flows * cut[box.pairs.source]


def _units_of_each_item(box: Box, step_units: Floats) -> Floats:
    """What each item is sure of, and its part of its group's `step_units`, the highest steps first."""
    steps = box.steps
    group = box.groups.of_item[steps.items]
    in_higher_steps = np.cumsum(steps.group_units, axis=0) - steps.group_units
    granted = np.clip(step_units - in_higher_steps, 0.0, steps.group_units)

    converted = box.sure.copy()
    for room, to_groups in zip(steps.item_units, granted, strict=True):
        if to_groups.any():
            left = to_groups[group] - _ahead_in_group(room, group)
            converted[steps.items] += np.clip(left, 0.0, room)
    return converted


def _split_by_class(box: Box, converted: Floats, arc_units: Floats, noise: float) -> Floats:
    """Lay a group's supplies end to end, class by class, and let each item take the next stretch."""
    groups = box.groups
    supplied = np.zeros((groups.count, box.pairs.classes))
    supplied[groups.arc_group, groups.arc_class] = arc_units
    in_slot = supplied[groups.of_item, box.pairs.source] * box.near
    left = np.cumsum(in_slot, axis=0) - _ahead_in_group(converted, groups.of_item)
    # What an item has from each slot and those before it.
    so_far = np.clip(left, 0.0, converted)

    # A sliver from a class is noise, and an item's last class makes up whatever it still lacks.
    sliver = np.minimum(noise, _MOST_NOISE * converted)
    no_later_class = np.cumsum(box.near, axis=0) == box.near.sum(axis=0)
    complete = no_later_class | (so_far > converted - sliver)
    so_far = np.where(so_far > sliver, so_far, 0.0)
    so_far = np.where(complete, converted, so_far)
    return np.diff(so_far, axis=0, prepend=0.0)


def _ahead_in_group(amounts: Floats, group: Indices) -> Floats:
    """For each entry, the sum of the entries of its group that come before it."""
    order = np.argsort(group, kind="stable")
    before = np.cumsum(amounts[order]) - amounts[order]
    first_of_group = np.searchsorted(group[order], group[order])
    ahead = np.empty(len(amounts))
    ahead[order] = before - before[first_of_group]
    return ahead
