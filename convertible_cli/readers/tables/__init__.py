"""Any kind of table file, as one Table of text cells."""
