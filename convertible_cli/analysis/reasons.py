"""Why each item is converted, bought or left alone, in a planner's words."""

import numpy as np

from convertible_cli.analysis.solution import Solution
from convertible_cli.arrays import Floats
from convertible_cli.model.allowed import Allowed, required_units, usable_units
from convertible_cli.model.costs import StockCost
from convertible_cli.solvers.task import lumpy_rules

# Amounts or prices that differ by under this share are the same.
_SAME = 1e-9


def reasons(solution: Solution, converting: Floats, buying: Floats) -> list[str]:
    """`converting` and `buying` are what a good unit costs each way, at the shared limits' prices."""
    texts = _by_price(solution, converting)
    if lumpy_rules(solution.instance):
        _add_rules(texts, solution, converting, buying)
    return texts


def _by_price(solution: Solution, converting: Floats) -> list[str]:
    instance = solution.instance
    whole = solution.whole_units
    cost = instance.purchase_cost
    plain = (instance.conversion_cost + instance.convertible_salvage) / instance.yield_
    cheapest = np.minimum(cost, plain.min(axis=1))
    first_unit = StockCost.of(instance, whole).worth(np.zeros(len(instance)))

    converted = solution.convert > 0
    bought = solution.purchase > 0
    both = converted & bought
    convert_cap = solution.convert >= usable_units(instance.max_convert, whole)
    purchase_cap = solution.purchase >= usable_units(instance.max_purchase, whole)
    cannot_buy = np.isinf(cost) | purchase_cap
    cannot_convert = np.isinf(plain).all(axis=1) | convert_cap
    if lumpy_rules(instance):
        allowed = Allowed.of(instance)
        cannot_buy |= allowed.most_packs == 0
        cannot_convert |= allowed.most_converted == 0

    # Only a further limit, such as a budget, leaves a unit idle that would pay.
    held = usable_units(instance.convertible_units, whole)
    no_units = np.isinf(np.where(held > 0, plain, np.inf)).all(axis=1)
    idle = (solution.plan.used < held * (1 - _SAME)) & ~convert_cap[:, None]
    from_idle = np.where(idle, plain, np.inf).min(axis=1)
    is_limited = instance.budget is not None or bool(instance.resources)
    limit_decides = is_limited & (from_idle < cost)
    would_pay = first_unit > np.minimum(from_idle, np.where(cannot_buy, np.inf, cost))
    limit = _binding_limits(solution)
    nothing_spare = (
        f"{limit} can be better used" if instance.resources else "the budget leaves no money for it"
    )

    cases = {
        "Converted up to max_convert; the rest is bought.": both & convert_cap,
        "Bought up to max_purchase; the rest is converted.": both & purchase_cap,
        f"Converted in part, to fit {limit}; the rest is bought.": both & limit_decides,
        "Converted until the units run out; the rest is bought.": both,
        "Converted up to max_convert.": converted & convert_cap,
        "Converted even for resale: its salvage value covers the conversion.": (
            converted & (instance.salvage >= converting * (1 - _SAME))
        ),
        "Converted: it cannot be bought.": converted & cannot_buy,
        "Converted: that saves at least what the unit is worth elsewhere.": converted,
        "Bought: it cannot be converted into.": bought & cannot_convert,
        "Bought: converting would cost as much or more.": bought & (cheapest >= cost),
        "Bought: there are no convertible units for it.": bought & no_units,
        f"Bought: that makes better use of {limit}.": bought & limit_decides,
        "Bought: the convertible units save as much or more on other items.": bought,
        "Nothing: it can be neither bought nor converted into.": cannot_buy & cannot_convert,
        "Nothing: a shortage costs no more than a unit does.": instance.shortage_cost <= cheapest,
        "Nothing: with the stock on hand, one more unit would not pay.": first_unit <= cheapest,
        f"Nothing: {nothing_spare}.": is_limited & would_pay,
        "Nothing: buying does not pay, and max_convert allows none.": convert_cap,
        "Nothing: max_purchase allows none, and no unit worth converting is left.": purchase_cap,
    }
    otherwise = "Nothing: buying does not pay, and no unit worth converting is left."
    first_true = np.select(list(cases.values()), range(len(cases)), -1)
    texts = np.array([*cases, otherwise], dtype=object)[first_true]

    if (required := required_units(instance, whole)) is not None:
        at_floor = (required > 0) & (solution.convert + solution.purchase <= required * (1 + _SAME))
        has_target = instance.fill_rate_target > 0
        has_level = instance.service_level > 0
        texts[at_floor & ~has_target] += " The service level sets how many."
        texts[at_floor & ~has_level] += " The fill rate target sets how many."
        texts[at_floor & has_target & has_level] += " Its floors on service set how many."
    texts[bought & purchase_cap & ~converted] += " It stops at max_purchase."
    return texts.tolist()


def _binding_limits(solution: Solution) -> str:
    """The budget and resources that have a price; or all of them, where none has."""
    priced = solution.continuous
    names = priced.resources.names[priced.resources.classes :]
    binding = [name for name, price in zip(names, priced.other_prices, strict=True) if price > 0]
    return "the " + " and ".join(binding or names)


def _add_rules(texts: list[str], solution: Solution, converting: Floats, buying: Floats) -> None:
    """Compare each item with what it would take at the same prices, had it no rules of its own."""
    instance = solution.instance
    stock = StockCost.of(instance, whole=True)
    required = required_units(instance, whole=True)
    floor = 0.0 if required is None else required
    good = (solution.convert_from * instance.yield_).sum(axis=1)
    would_buy = np.maximum(stock.units_wanted(buying), floor) - good
    would_buy = np.where(np.isfinite(buying), np.rint(np.minimum(would_buy, instance.max_purchase)), 0.0)
    would_convert = np.maximum(stock.units_wanted(converting), floor) / instance.yield_.max(axis=1)
    within_reach = np.minimum(instance.max_convert, np.floor(instance.convertible_units).sum())
    would_convert = np.where(converting < buying, np.rint(np.minimum(would_convert, within_reach)), 0.0)

    for row in range(len(instance)):
        converted = solution.convert[row]
        bought = solution.purchase[row]
        on_converting = _converting_note(solution, row, would_convert[row])
        on_buying = _buying_note(solution, row, would_buy[row])
        # Where a rule rules a source out, the prices alone would give a wrong reason.
        if (on_converting and not converted) or (on_buying and not bought):
            texts[row] = "Converted." if converted else "Bought." if bought else "Nothing."
        on_yield = f"About {good[row]:,.1f} of the {converted:,.0f} will succeed." * bool(
            good[row] < converted
        )
        texts[row] = " ".join(filter(None, [texts[row], on_converting, on_yield, on_buying]))


def _converting_note(solution: Solution, row: int, wanted: float) -> str:
    instance = solution.instance
    converted = solution.convert[row]
    fewest = instance.min_convert[row]
    if converted:
        is_raised = wanted < converted == np.ceil(fewest) > 1
        return f"Raised to the min_convert of {fewest:,.12g}." if is_raised else ""
    rules = []
    if instance.setup_cost[row]:
        rules.append(f"the setup_cost of {instance.setup_cost[row]:,.2f}")
    if fewest > wanted:
        rules.append(f"the min_convert of {fewest:,.12g}")
    if wanted <= 0 or not rules:
        return ""
    return f"Converting is skipped: {wanted:,.0f} would pay, but for {' and '.join(rules)}."


def _buying_note(solution: Solution, row: int, wanted: float) -> str:
    instance = solution.instance
    bought = solution.purchase[row]
    pack = instance.pack_size[row]
    fewest = instance.min_purchase[row]
    packs = f"packs of {pack:,.0f}"
    minimum = f"the min_purchase of {fewest:,.12g}"
    if bought and wanted < bought < fewest + pack and fewest > max(wanted, 1):
        return f"Rounded up from {max(wanted, 0):,.0f} to {minimum}{f', in {packs}' * bool(pack > 1)}."
    if bought and pack > 1 and bought != wanted and np.isfinite(wanted):
        return f"Rounded {'up' if bought > wanted else 'down'} from {max(wanted, 0):,.0f} to {packs}."
    rules = []
    if instance.order_cost[row]:
        rules.append(f"the order_cost of {instance.order_cost[row]:,.2f}")
    if fewest > wanted:
        rules.append(minimum)
    if pack > wanted:
        rules.append(packs)
    if bought or wanted <= 0 or not rules:
        return ""
    return f"Buying is skipped: {wanted:,.0f} would pay, but for {' and '.join(rules)}."
