"""The one solver for shared limits beyond the classes' units, and for order rules.

`search.py` states the whole-unit problem and its method. `one_price.py` and `blends.py` are for fractions.
"""
