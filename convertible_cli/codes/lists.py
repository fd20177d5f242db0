"""Warnings about items, classes and plan files."""

CODES: dict[str, str] = {
    "unused-column": "a table has columns that were not read",
    "unfit-column": "a column has a field's header, but its values do not fit, so it was not read",
    "overruled-column": "a table's N or g0 was not used, because the instance gives its own",
    "doubtful-header": "a column was read although the words in its brackets may change its meaning",
    "different-units": "headers state different units or periods, and nothing was converted",
    "scaled-column": "a header says thousands or the like, and nothing was scaled",
    "price-unit": "some prices seem to be for several units, and were read as for one",
    "mixed-currencies": "a column gives the items different currencies, and nothing was converted",
    "two-stock-columns": "two columns could each be the stock, and they differ",
    "possible-totals-row": "a row that may be a total was read as an item",
    "blank-name": "an item with no name was given its row's number",
    "blank-taken-as-zero": "a blank stock, salvage value or planned quantity was taken as 0",
    "idle-class": "no item has a conversion cost for some class",
    "idle-resource": "no item uses some resource",
    "own-floor-kept": "an item kept a service level or fill rate above the one given for all",
    "replaces-without-history": "items name the parts that they replace, but there is no history",
    "left-out-of-plan": "a plan has no row for some items",
    "conversions-not-used": "only the purchases of a plan were read",
    "level-disagrees": "a plan's level column disagrees with what it converts and buys",
    "conversions-disagree": "a plan workbook's Conversions sheet disagrees with its Plan sheet",
}
