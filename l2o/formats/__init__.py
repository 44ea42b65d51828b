"""Reading users' files, and writing our own. Each folder imports only those listed after it.

reading     `l2o.read`: all the tables together, made into histories
schedules   What a schedule reads beside the history: bookings, calendars and holidays
guessing    Proposing a mapping for the tables, and questions. The folders below only follow it
tariffs     Carriers' prices for single consignments
rates       The rate card, and prices by lane and by date
orders      The orders' rows, as items
layout      The orders' and the rate card's columns, by their roles
sheets      CSV files, workbooks and DataFrames, as tables with a header and rows
smps        Two-stage programs
cells       Numbers, dates and units as people type them
files       Bytes and text, and our JSON and YAML files

They all share the `mapping`, which says what a table means, the `options` and `edits` with which
the user states it, `questions`, which puts a guess to the user, and `phrases`. Above them all,
`writing` chooses the format in which something is saved.
"""
