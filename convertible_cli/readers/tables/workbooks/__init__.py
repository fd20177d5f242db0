"""Every kind of workbook as sheets, each a `Grid` of cells, and the choice of the one with the table."""
