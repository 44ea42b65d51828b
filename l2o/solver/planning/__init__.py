"""The first stage: choosing the booking.

`prepare` turns an instance into arrays, and `recourse` prices one booking by packing its days.
`search` is the exact method, which uses `bounds`. `heuristics` has the methods without a proof, and
`results` turns a solution into a plan.
"""
