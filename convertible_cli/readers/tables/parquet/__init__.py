"""A Parquet file as a table of text, so that it goes the way of every other table."""
