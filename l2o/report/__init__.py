"""What people see.

`views` turns each kind of answer into a `View`, and `media` show any view: in the terminal, as an
HTML report, on the page or as a spreadsheet. `plots` draws the charts, `training` reports on a run
of the pipeline, `published` holds the papers' figures, and `text` formats figures for all of them.
"""
