"""Files and workbooks, as tables with a header and rows."""
