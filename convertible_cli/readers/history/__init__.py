"""A table of sales, as a History."""
