"""The orders that are open on a date, given the dispatches that were sent before it.

An export goes on listing an order after it has left, and a list of new orders does not have those
that were held. So the files alone would send some orders twice, and lose others.
"""
