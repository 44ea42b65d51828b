"""Tiny instances that are hard on proofs: scarce spot, near-ties, and prices far apart."""

import random
from decimal import Decimal
from itertools import combinations

from tests.support import instance, van

MAX_ITEMS = 8
LOWEST_PRICE, HIGHEST_PRICE = 1e-6, 1e12


class Draws(random.Random):
    apart = None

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
        perturbation = self.randint(-1, 1) if self.unit >= 10**6 else 0
        return self.randint(low, high) * self.unit + perturbation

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
        while sum(counts) > MAX_ITEMS:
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


class FreightDraws(Draws):
    """Each freight rule is switched on now and then."""

    def __init__(self, seed):
        super().__init__(seed)
        self.limited = self.sample(["pallets", "stops"], self.choice([0, 0, 1, 2]))
        self.classes = self.choice([[], ["a", "b"], ["a", "b", "c", "d"], ["a", "b", "c", None]])
        self.refuses = self.choice([0, 0.5])
        self.use_costs = self.choice([0, 0.7])
        self.overflow = self.choice([0, 0, 0.6, 1])
        self.named = [name for name in self.classes if name]
        pairs = [pair for pair in combinations(self.named, 2) if self.chance(0.6)]
        self.apart = self.choice([None, "all", "all", pairs])

    def bin(self, name, markup, counts):
        kind = super().bin(name, markup, counts)
        limits = {name: self.choice([0, 1, 2, 2, 3, 4, 4, 5]) for name in self.limited}
        kind["limits"] = {name: most for name, most in limits.items() if self.chance(0.8)}
        if self.chance(self.refuses):
            kind["accepts"] = [name for name in self.named if self.chance(0.6)]
        return kind

    def offer(self, name):
        return super().offer(name) | {"use_cost": self.price(40) * self.chance(self.use_costs)}

    def day(self, offers):
        day = super().day(offers)
        items = range(len(day["sizes"]))
        day["amounts"] = {name: [self.choice([0, 1, 1, 2]) for _ in items] for name in self.limited}
        if self.classes and self.chance(0.9):
            day["classes"] = [self.choice(self.classes) for _ in items]
        if self.overflow:
            prices = [self.price(self.randint(10, 90)) for _ in items]
            day["overflow_costs"] = [
                each if self.chance(self.overflow) else None for each in prices
            ]
        return day


class Discounted(Draws):
    """Most discounts lower the price, and some lie beyond the units that could be filled."""

    def offer(self, name):
        offer = super().offer(name)
        starts = sorted(self.sample(range(1, 7), self.choice([0, 1, 1, 2, 3])))
        shares = [self.choice([0, 0.3, 0.6, 0.8, 0.95, 1, 1.2]) for _ in starts]
        prices = [min(share * offer["cost"], HIGHEST_PRICE) for share in shares]
        return offer | {"discounts": list(zip(starts, prices, strict=True))}


class PricedDraws(Discounted, FreightDraws):
    def bin(self, name, markup, counts):
        costs = {name: self.price(self.randint(5, 80)) for name in self.named if self.chance(0.7)}
        return super().bin(name, markup, counts) | {"class_costs": costs}


DRAWS = (Draws, FreightDraws, Draws, FreightDraws, Draws)
PRICED_DRAWS = (Discounted, PricedDraws, PricedDraws, PricedDraws, Discounted)


def hard_case(seed):
    """Two seeds in five have freight rules. One in three has discounts or class costs."""
    draw = (PRICED_DRAWS if seed % 3 == 2 else DRAWS)[seed % 5](seed)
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
    return instance(offers=offers, scenarios=days, unserved_cost=rate, apart=draw.apart)
