"""How the work on a booking is shared out among its days."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RecourseParams:
    # Packing hurries once the time left is below this share of what the remaining days are due.
    pace: float = 0.9
    # Light work on a day goes by its spot offers, and so many items count as one of them.
    items_an_offer: int = 8
    # Below so many offers a day, Python outweighs the compiled work, and threads only slow it.
    fewest_offers_for_threads: int = 25
    # With more spot offers a day, a cover is close to its LP, and cuts on it gain little.
    most_offers_for_cuts: int = 20
    # One step improves one in so many days, so that the search can turn to another booking.
    days_a_step_divisor: int = 16
    fewest_cheap_days: int = 16
    fewest_dear_days: int = 4
    # A day with no chance still has its turn, by the size of its own gap.
    least_chance: float = 1e-300
    # A repair charges a day for units as if it had at least this chance, to keep prices finite.
    least_chance_in_repair: float = 1e-3


RECOURSE = RecourseParams()
