"""The problem, a plan for it, and what a plan costs."""
