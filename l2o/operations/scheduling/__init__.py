"""From a history to what to book on each coming date.

`api` runs the steps in order. `history` prepares the past orders. `forecast` chooses a forecast by
the quick `estimates`, and makes the days that each date may bring. `bookings` then books each date
by the exact search, or `joint` books all dates together where orders may wait.
"""
