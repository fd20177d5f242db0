"""A file's bytes in, a `Table` out. `opening.Tables` runs the stages, and each can be run alone.

1. `source.read_source`: the bytes, unpacked and decoded, and the kind of file.
2. One reader a kind finds the header and gives a raw `Table`: `delimited`, `parquet`, or `workbooks`, where
   each sheet is first a `Grid` of cells.
3. `tidy.tidy`: the table without what is only layout.
4. `selection.select`: the rows and columns that the user asked for.
"""
