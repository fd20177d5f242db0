"""The late conversions, for many scenarios at once: `stage` states the problem, and three methods solve it.

One class is solved by `greedy` where that is exact, and otherwise by `table_search`. Several need `auction`.
"""
