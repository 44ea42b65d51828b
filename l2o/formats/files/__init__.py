"""Files and workbooks, as rows of cells or as JSON."""
