"""Items, classes and plan rows, from a table or from YAML, as columns matched to fields."""
