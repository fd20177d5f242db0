"""Buy now, and convert once part of the demand is seen. docs/postponement.md gives the method."""
