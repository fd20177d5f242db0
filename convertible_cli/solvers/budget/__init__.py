"""A cap on spending: its shadow price, and then the knapsack that whole units make of it."""
