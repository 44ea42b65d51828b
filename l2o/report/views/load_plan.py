"""One vehicle's load plan: its steps, its drawings, and how full and how balanced it is."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from math import ceil
from typing import Any

import numpy as np

from l2o.core.model.balance import MOST_OFF_ACROSS, MOST_OFF_ALONG, share_of_a_full_load
from l2o.core.model.instance import Scenario, Spot
from l2o.core.model.shapes import Place
from l2o.core.runtime.arrays import Floats
from l2o.formats.cells.units import UnitKind, unit_named
from l2o.report.loading_steps import LoadingStep, X, Y, Z, loading_steps
from l2o.report.plots.load_drawings import COLOURS, LoadDrawings
from l2o.report.text import amount, counted, unit_in_words
from l2o.report.views.sections import (
    AMOUNT,
    NUMBER,
    TEXT,
    Format,
    ViewColumn,
    ViewSection,
    ViewTable,
)

NOTES = {"N": "nothing on top", "S": "laid on a side"}
_FEET = {"in": 1 / 12, "ft": 1.0}  # in one such unit
# Of one table of steps.
FEWEST_ROWS = 12
MOST_ROWS = 22


@dataclass(frozen=True)
class LoadPlan:
    """Left and right are as seen from the door, looking in.

    Attributes:
        title: The vehicle's name and number.
        subject: The date, and whatever else tells it from other vehicles of that name.
        items: Pairs of an index into the day's sizes and a number of copies.
        names: For each of the day's sizes, what the dock calls it.
        products: For each of the day's sizes, its product code, if the orders have those.
    """

    title: str
    subject: str
    vehicle: Spot
    day: Scenario
    items: Sequence[tuple[int, int]]
    places: Sequence[Place]
    names: Sequence[str]
    length_unit: str
    weight_unit: str
    products: Sequence[str] = ()

    @cached_property
    def steps(self) -> list[LoadingStep]:
        return loading_steps(self.places)

    @property
    def length_title(self) -> str:
        if self.length_unit in _FEET:
            return "linear feet"
        return "loading metres" if self._metres else "length used"

    @property
    def length_text(self) -> str:
        """How far the load reaches from the front wall, and how far it could."""
        lengths = ((self._boxes[:, X] + self._boxes[:, 3 + X]).max(), self._inside[X])
        if scale := _FEET.get(self.length_unit, self._metres):
            return " of ".join(f"{length * scale:.2f}" for length in lengths)
        return " of ".join(map(_figure, lengths))

    def lines(self) -> dict[str, str]:
        lines = {
            "Load space": self._length(*self._inside),
            self.length_title.capitalize(): self.length_text,
            "Fill": f"{self._volume_share:.0%} of the space",
            "Pieces": f"{len(self.places):,}",
        }
        if self.day.weights:
            payload = self.vehicle.max_weight
            of = f" of {amount(float(payload))}" if payload else ""
            lines["Weight"] = f"{amount(self._weight)}{of} {self.weight_unit}".rstrip()
        if len(self._classes) == 1 and (name := next(iter(self._classes))):
            lines["Class"] = name
        lines["Centre of gravity"] = self._centre_text()
        if gap := self._boxes[:, X].min():
            lines["Set back"] = (
                f"{self._length(gap)} from the front wall, for balance. Fill that gap, or lash the "
                "load so that it cannot slide forward"
            )
        if loose := self._without_places():
            lines["Also on board"] = f"{loose}, with no sides and so with no place"
        return lines

    def warnings(self) -> list[str]:
        weight = float(self._weights.sum())
        share = share_of_a_full_load(weight, self.vehicle.max_weight, self._volume_share)
        along, across, _ = share * (self._centre / self._inside - 0.5)
        leans = []
        if abs(along) > MOST_OFF_ALONG:
            leans.append("the door" if along > 0 else "the front")
        if abs(across) > MOST_OFF_ACROSS:
            leans.append("the right" if across > 0 else "the left")
        if not leans:
            return []
        return [
            f"This load is lopsided: its weight lies towards {' and '.join(leans)}. Check the "
            "axle loads, and move or secure pieces before it leaves."
        ]

    def tables(self) -> list[ViewTable[tuple[int, LoadingStep]]]:
        """The steps, in parts that are printed two abreast."""

        def column(title: str, value: Any, shown: Format = TEXT) -> ViewColumn[Any]:
            return ViewColumn(title, lambda numbered: value(numbered[1]), shown)

        columns = [
            ViewColumn("step", lambda numbered: numbered[0], NUMBER),
            *(column(title, partial(_of_step, texts)) for title, texts in self._labels.items()),
            column("across x\u00a0high", lambda step: f"{step.across} x {step.high}"),
            column("one piece, as it lies", _sides),
            column("from front", lambda step: step.corner[X], NUMBER),
            column("from left", lambda step: step.corner[Y], NUMBER),
            column("above floor", lambda step: step.corner[Z], NUMBER),
        ]
        if weights := self.day.weights:
            each = f"each ({self.weight_unit})" if self.weight_unit else "weight each"
            columns.insert(-3, column(each, lambda step: float(_of_step(weights, step)), AMOUNT))
        if any(map(self._notes, self.steps)):
            columns.append(column("note", lambda step: " ".join(self._notes(step))))
        steps = list(enumerate(self.steps, 1))
        rows = max(min(ceil(len(steps) / 2), MOST_ROWS), FEWEST_ROWS)
        return [ViewTable("", steps[at : at + rows], columns) for at in range(0, len(steps), rows)]

    @property
    def table_key(self) -> str:
        unit = unit_in_words(self.length_unit)
        unit = unit and f" Sides and positions are in {unit}."
        used = sorted({letter for step in self.steps for letter in self._notes(step)})
        notes = "".join(f" {letter}: {NOTES[letter]}." for letter in used)
        return f"Sides: along x across x high.{unit}{notes}"

    def drawings(self) -> LoadDrawings:
        return LoadDrawings(
            inside=tuple(self._inside.tolist()),
            steps=self.steps,
            colours=self._colours(),
            is_stackable=[self._is_stackable(step) for step in self.steps],
            centre=tuple(self._centre.tolist()),
        )

    def content(self) -> dict[str, Any]:
        """The plain values from which the page draws it. Runs store them."""
        steps = [
            {
                "corner": step.corner,
                "extent": step.extent,
                "counts": (1, step.across, step.high),
                "colour": colour,
                "text": self._instruction(step),
            }
            for step, colour in zip(self.steps, self._colours(), strict=True)
        ]
        return {
            "title": self.title,
            "inside": self._inside.tolist(),
            "centre": self._centre.tolist(),
            "lines": self.lines(),
            "warnings": self.warnings(),
            "steps": steps,
        }

    @cached_property
    def _classes(self) -> set[str | None]:
        classes = self.day.classes
        return {classes[item] for item, _ in self.items} if classes else set()

    @cached_property
    def _labels(self) -> dict[str, Sequence[str]]:
        """What says which piece to take, per item. A class that all share stands in the heading."""
        labels = {"order": self.names}
        if any(self.products):
            labels["product"] = self.products
        if len(self._classes) > 1:
            labels["class"] = [name or "" for name in self.day.classes or ()]
        return labels

    @cached_property
    def _boxes(self) -> Floats:
        """Per piece, its corner and then its extents."""
        return np.array([place[1:] for place in self.places], float)

    @cached_property
    def _inside(self) -> Floats:
        return np.array(self.vehicle.inside, float)

    @cached_property
    def _metres(self) -> float | None:
        """In one unit of length, if that is known."""
        unit = unit_named(self.length_unit, UnitKind.LENGTH) if self.length_unit else None
        return float(unit.factor) if unit else None

    @property
    def _volume_share(self) -> float:
        return float(self._boxes[:, 3:].prod(axis=1).sum() / self._inside.prod())

    @cached_property
    def _weight(self) -> float:
        weights = self.day.weights
        return sum(float(weights[item]) * copies for item, copies in self.items) if weights else 0

    @cached_property
    def _weights(self) -> Floats:
        """Per piece. They are zero if the orders give none."""
        weights = self.day.weights
        return np.array([weights[place.item] if weights else 0 for place in self.places], float)

    @cached_property
    def _centre(self) -> Floats:
        """Each piece's weight counts at its middle."""
        corners, extents = self._boxes[:, :3], self._boxes[:, 3:]
        weights = self._weights if self._weights.any() else extents.prod(axis=1)
        return np.average(corners + extents / 2, axis=0, weights=weights)

    def _centre_text(self) -> str:
        along, across, high = self._centre
        off = across - self._inside[Y] / 2
        side = f"{self._roughly(abs(off))} {'right' if off > 0 else 'left'} of the middle"
        if abs(off) < 0.005 * self._inside[Y]:
            side = "in the middle"
        text = f"{self._roughly(along)} from the front, {side}, {self._roughly(high)} high"
        return text if self._weights.any() else f"{text}, if all pieces are equally dense"

    def _without_places(self) -> str:
        placed = {place.item for place in self.places}
        loose = Counter[str]()
        for item, copies in self.items:
            if item not in placed:
                loose[self.names[item]] += copies
        return ", ".join(name if n == 1 else f"{name} x{n}" for name, n in loose.items())

    def _colours(self) -> list[str]:
        """Per step. The steps of one order share one."""
        numbers: dict[str, int] = {}
        names = (self.names[step.first.item] for step in self.steps)
        return [COLOURS[numbers.setdefault(name, len(numbers)) % len(COLOURS)] for name in names]

    def _is_stackable(self, step: LoadingStep) -> bool:
        return not self.day.stackable or self.day.stackable[step.first.item]

    def _notes(self, step: LoadingStep) -> list[str]:
        sides = self.day.sides and self.day.sides[step.first.item]
        notes = []
        if sides and float(sides[Z]) != float(step.first.dz):
            notes.append("S")
        if not self._is_stackable(step):
            notes.append("N")
        return notes

    def _instruction(self, step: LoadingStep) -> str:
        x, y, z = step.corner
        pieces = counted(step.pieces, "piece")
        if step.pieces > 1:
            pieces += f" ({step.across} across, {step.high} high)"
        label = ", ".join(filter(None, (_of_step(each, step) for each in self._labels.values())))
        piece = self._length(*step.first[4:])
        if weights := self.day.weights:
            piece += f" and {amount(float(_of_step(weights, step)))} {self.weight_unit}".rstrip()
        parts = [
            f"{label}: {pieces} of {piece}",
            f"{self._length(x)} from the front" if x else "at the front wall",
            f"{self._length(y)} from the left" if y else "at the left wall",
            f"{self._length(z)} above the floor" if z else "on the floor",
            *(NOTES[letter] for letter in self._notes(step)),
        ]
        return ", ".join(parts)

    def _length(self, *lengths: Any) -> str:
        return f"{' x '.join(map(_figure, lengths))} {self.length_unit}".rstrip()

    def _roughly(self, length: float) -> str:
        """To a hundredth of the vehicle's width, or finer."""
        return self._length(round(length, 2 - int(np.floor(np.log10(self._inside[Y])))))


@dataclass(frozen=True)
class LoadPlans(ViewSection):
    """The caption says which vehicles are left out."""

    plans: Sequence[LoadPlan]


def _of_step(by_item: Sequence[Any], step: LoadingStep) -> Any:
    return by_item[step.first.item]


def _figure(length: Any) -> str:
    return NUMBER.text(float(length))


def _sides(step: LoadingStep) -> str:
    return " x ".join(map(_figure, step.first[4:]))
