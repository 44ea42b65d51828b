"""Tiny instances that are hard on proofs: scarce spot, near-ties, and prices far apart."""

import random
from decimal import Decimal

from tests.support import instance, van

MOST_ITEMS = 8
LOWEST_PRICE, HIGHEST_PRICE = 1e-6, 1e12


class Draws(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.unit = self.choice([1, 1, 1, 100, Decimal("0.1"), Decimal("1e-7"), 10**6, 10**15])
        self.currency = self.choice([1, 1, 1, 1e-6, 1e-3, 1e4, 1e9])
        self.odd_prices = self.choice([0, 0, 0.15, 0.15, 0.5])
        self.has_ties = self.chance(0.3)
        self.has_weights = self.chance(0.4)
        self.has_losses = self.chance(0.3)

    def chance(self, share):
        return self.random() < share

    def amount(self, low, high):
        """In large units, amounts differ from round figures in their last digit."""
        nudge = self.randint(-1, 1) if self.unit >= 10**6 else 0
        return self.randint(low, high) * self.unit + nudge

    def price(self, usual):
        if self.chance(self.odd_prices):
            return self.choice([0, LOWEST_PRICE, 1e7, 999999999, HIGHEST_PRICE, self.any_price()])
        if self.has_ties:
            return self.currency * usual * (1 + self.choice([0, 0, 1e-9, 1e-7, 3e-6, -2e-5]))
        return self.currency * round(usual * self.uniform(0.6, 1.5), self.choice([0, 2]))

    def any_price(self):
        return 10 ** self.uniform(-6, 12)

    def bin(self, name, markup, counts):
        size = self.randint(6, 28)
        limit = self.choice([None, 1e18, *[self.randint(8, 26)] * 6]) if self.has_weights else None
        return van(
            self.amount(size, size),
            self.price(4 * size * markup),
            name,
            count=self.choice(counts),
            max_weight=limit,
        )

    def offer(self, name):
        offer = self.bin(name, 1, [None, None, None, 0, 1, 2, 3, 4])
        if self.has_losses:
            offer["loss_cost"] = self.choice([0, self.price(1) / float(self.unit)])
        if self.chance(0.2):
            most = 3 if offer["count"] is None else offer["count"]
            offer[self.choice(["min_count", "min_if_booked"])] = self.randint(0, most)
        return offer

    def day(self, offers):
        counts = [self.choice([1, 1, 2, 2, 3]) for _ in range(self.choice([0, 1, 2, 3, 4, 4, 5]))]
        while sum(counts) > MOST_ITEMS:
            counts.pop()
        spot_counts = self.choice([[0, 1, 1, 2], [1, 2, None]])
        return {
            "sizes": [self.amount(2, 17) for _ in counts],
            "counts": counts,
            "weights": [self.randint(0, 11) for _ in counts] if self.has_weights else None,
            "spot": [self.bin(f"s{n}", 1.7, spot_counts) for n in range(self.choice([0, 1, 1, 2]))],
            "delivered": {
                offer["name"]: self.delivered(offer["capacity"])
                for offer in offers
                if self.has_losses and self.chance(0.6)
            },
        }

    def delivered(self, capacity):
        rooms = [0, self.amount(1, 5), capacity - min(self.unit, 1), capacity]
        return [self.choice(rooms) for _ in range(self.randint(1, 2))]


def hard_case(seed):
    draw = Draws(seed)
    offers = [draw.offer(f"o{number}") for number in range(draw.choice([0, 1, 2, 2, 3, 3]))]
    days = [draw.day(offers) for _ in range(draw.randint(1, 3))]
    if draw.chance(0.4):
        weights = [1, *(draw.choice([0, 1e-9, 1, 2, 5]) for _ in days[1:])]
        for day, weight in zip(days, weights, strict=True):
            day["probability"] = weight / sum(weights)
    if draw.chance(0.1):
        standing_charge = van(draw.unit, draw.any_price(), "standing charge", count=1, min_count=1)
        offers.append(standing_charge)
    rate = None
    if draw.chance(0.35):
        rate = draw.choice([draw.price(6), draw.price(15), 1e7, HIGHEST_PRICE, draw.any_price()])
        rate /= draw.choice([1, float(draw.unit)])
    return instance(offers=offers, scenarios=days, unserved_cost=rate)
