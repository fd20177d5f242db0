"""Plans over several periods. `search.py` runs the steps in order, and is the place to start reading."""
