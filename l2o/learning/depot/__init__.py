"""A model of one depot: what a day costs under a booking, learnt from that depot's own days."""
