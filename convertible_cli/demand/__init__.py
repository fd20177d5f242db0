"""Demand distributions, each describing many items at once."""
