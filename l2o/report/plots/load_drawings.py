"""A load from above, from the side and from the door, as SVG. Lengths on paper are in mm.

They are written as text, since Matplotlib would take minutes over a day of many vehicles.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from statistics import median
from typing import NamedTuple

from l2o.report.loading_steps import LoadingStep, X, Y, Z

Point = tuple[float, float, float]

# Pale, so that numbers can be read on them, also when printed in grey.
COLOURS = (
    *("#a6cee3", "#fdd49e", "#b2df8a", "#f4b6c2", "#cab2d6", "#fff3a3"),
    *("#8dd3c7", "#e5c494", "#c6d4f7", "#fcae91", "#d9e8a8", "#e8c8e8"),
)
LOADED = "#e9ecef"
INK = "#1c2430"
PAGE_WIDTH = 170
MOST_HEIGHT = 36
MARGIN = 5  # for the names of the ends
DOOR_WIDTHS = (20, 44)  # the least and the most
FEWEST_DOORS = 5  # in a row
MOST_LOADED = 150  # steps that are drawn in grey, the latest
MOST_HIDDEN = 0.2  # of a step, by later ones in the same drawing from the door
LETTER = 2.8
SMALLEST_LETTER = 1.7
SIGN_RADIUS = 1.2
DIGIT_WIDTH = 0.6  # of a letter's height
# Where a number may stand, as shares of its step's face. The first that is in view is taken.
LABEL_SPOTS = tuple(product((0.5, 0.2, 0.8), repeat=2))


class Drawing(NamedTuple):
    title: str
    svg: str


class _Face(NamedTuple):
    """A step as it is seen, in the unit of the sides."""

    number: int
    left: float
    bottom: float
    width: float
    height: float

    def covers(self, across: float, up: float) -> bool:
        is_within = self.left <= across <= self.left + self.width
        return is_within and self.bottom <= up <= self.bottom + self.height

    def share_covered(self, other: "_Face") -> float:
        width = min(self.left + self.width, other.left + other.width) - max(self.left, other.left)
        top = min(self.bottom + self.height, other.bottom + other.height)
        height = top - max(self.bottom, other.bottom)
        return max(width, 0) * max(height, 0) / (other.width * other.height)


@dataclass(frozen=True)
class LoadDrawings:
    """`colours` and `is_stackable` are per step."""

    inside: Point
    steps: Sequence[LoadingStep]
    colours: Sequence[str]
    is_stackable: Sequence[bool]
    centre: Point

    def overview(self) -> list[Drawing]:
        """The front wall is on the left of both."""
        length, width, height = self.inside
        one_below_the_other = min(PAGE_WIDTH / length, MOST_HEIGHT / max(width, height))
        abreast = min((PAGE_WIDTH / 2 - MARGIN) / length, 2 * MOST_HEIGHT / max(width, height))
        scale = max(one_below_the_other, abreast)
        return [
            Drawing("From above", self._lengthwise(Y, scale)),
            Drawing("From the left side", self._lengthwise(Z, scale)),
        ]

    def from_the_door(self) -> list[Drawing]:
        """As the load grows. A new drawing begins where a step would hide one of the last."""
        faces = [self._face(number, Y, Z) for number in range(len(self.steps))]
        stages: list[list[_Face]] = [[]]
        hidden: list[float] = []  # of each face of the last stage
        for face in faces:
            pairs = zip(hidden, stages[-1], strict=True)
            hidden = [share + face.share_covered(other) for share, other in pairs]
            if max(hidden, default=0) > MOST_HIDDEN:
                stages.append([])
                hidden = []
            stages[-1].append(face)
            hidden.append(0)
        least, most = DOOR_WIDTHS
        door = max(self.inside[Y], self.inside[Z])
        legible = door * LETTER / median(min(face.width, face.height) for face in faces)
        scale = min(max(PAGE_WIDTH / max(len(stages), FEWEST_DOORS), legible, least), most) / door
        drawings = []
        loaded: list[_Face] = []
        for stage in stages:
            first, last = stage[0].number + 1, stage[-1].number + 1
            paper = _Paper(self.inside[Y], self.inside[Z], scale, margin=0.5)
            for face in loaded:
                paper.box(face, LOADED, "#b8c0ca")
            self._draw(paper, sorted(stage, key=lambda f: self._far_end(f, X)), Y, Z)
            title = f"Step {first}" if first == last else f"Steps {first} to {last}"
            drawings.append(Drawing(title, paper.svg()))
            in_view = (f for f in loaded if all(new.share_covered(f) < 1 for new in stage))
            loaded = [*in_view, *stage][-MOST_LOADED:]
        return drawings

    def _lengthwise(self, up: int, scale: float) -> str:
        faces = [self._face(number, X, up) for number in range(len(self.steps))]
        if up == Y:
            faces.sort(key=lambda face: self._far_end(face, Z))
        else:
            faces.sort(key=lambda face: -self.steps[face.number].corner[Y])
        paper = _Paper(self.inside[X], self.inside[up], scale, MARGIN)
        paper.cross(self.centre[X], self.centre[up])
        self._draw(paper, faces, X, up)
        paper.name_the_ends()
        return paper.svg()

    def _far_end(self, face: _Face, axis: int) -> float:
        step = self.steps[face.number]
        return step.corner[axis] + step.extent[axis]

    def _face(self, number: int, across: int, up: int) -> _Face:
        corner, extent = self.steps[number].corner, self.steps[number].extent
        return _Face(number, corner[across], corner[up], extent[across], extent[up])

    def _draw(self, paper: "_Paper", faces: list[_Face], across: int, up: int) -> None:
        """`faces` begin with the furthest."""
        for at, face in enumerate(faces):
            step = self.steps[face.number]
            counts = (1, step.across, step.high)
            paper.box(face, self.colours[face.number], INK)
            paper.grid(face, counts[across], counts[up])
            if up == Z and not self.is_stackable[face.number]:
                paper.lid(face)
            paper.number(face, faces[at + 1 :])


class _Paper:
    """One drawing of a load space of this width and height."""

    def __init__(self, width: float, height: float, scale: float, margin: float) -> None:
        self._scale = scale
        self._width, self._height = width * scale, height * scale
        self._margin = margin
        self._shapes: list[str] = []
        self._marks: list[str] = []  # above the shapes
        self._texts: list[str] = []
        self._under_marks: list[_Face] = []

    def _at(self, across: float, up: float) -> str:
        return f"{across * self._scale:.1f} {self._height - up * self._scale:.1f}"

    def box(self, face: _Face, colour: str, edge: str) -> None:
        width, height = face.width * self._scale, face.height * self._scale
        outline = f"M{self._at(face.left, face.bottom)}h{width:.1f}v{-height:.1f}h{-width:.1f}z"
        self._shapes.append(f'<path d="{outline}" fill="{colour}" stroke="{edge}"/>')

    def grid(self, face: _Face, columns: int, rows: int) -> None:
        left, bottom, width, height = face[1:]
        lines = [
            f"M{self._at(left + width * column / columns, bottom)}v{-height * self._scale:.1f}"
            for column in range(1, columns)
        ]
        lines += [
            f"M{self._at(left, bottom + height * row / rows)}h{width * self._scale:.1f}"
            for row in range(1, rows)
        ]
        if lines:
            self._shapes.append(f'<path d="{"".join(lines)}" stroke="{INK}" opacity=".3"/>')

    def lid(self, face: _Face) -> None:
        line = f"M{self._at(face.left, face.bottom + face.height)}m0 .3"
        line += f"h{face.width * self._scale:.1f}"
        self._shapes.append(f'<path d="{line}" stroke="#b2182b" stroke-width=".7"/>')

    def number(self, face: _Face, nearer: list[_Face]) -> None:
        """Only where it can be seen and read."""
        text = str(face.number + 1)
        room = min(face.width / (DIGIT_WIDTH * len(text)), face.height) * self._scale
        if room < SMALLEST_LETTER:
            return
        size = min(room, LETTER)
        nearer = [*self._under_marks, *nearer]
        reach = 0.4 * size / self._scale
        for right, up in LABEL_SPOTS:
            x, y = face.left + right * face.width, face.bottom + up * face.height
            sideways = reach * DIGIT_WIDTH * len(text)
            corners = list(product((x - sideways, x + sideways), (y - reach, y + reach)))
            is_hidden = any(other.covers(*corner) for other in nearer for corner in corners)
            if not is_hidden and all(face.covers(*corner) for corner in corners):
                self._texts.append(
                    f'<text transform="translate({self._at(x, y)})" dy=".35em" '
                    f'font-size="{size:.1f}">{text}</text>'
                )
                return

    def cross(self, across: float, up: float) -> None:
        """The sign for a centre of gravity."""
        reach = SIGN_RADIUS / self._scale
        self._under_marks.append(_Face(0, across - reach, up - reach, 2 * reach, 2 * reach))
        self._marks.append(
            f'<g transform="translate({self._at(across, up)})scale({SIGN_RADIUS})" stroke="{INK}">'
            '<circle r="1" fill="#fff"/><path d="M0 0h1a1 1 0 0 1-1 1zM0 0h-1a1 1 0 0 1 1-1z" '
            f'fill="{INK}"/></g>'
        )

    def name_the_ends(self) -> None:
        for name, across in (("front", -1.5), ("door", self._width + 3.3)):
            self._texts.append(
                f'<text transform="translate({across:.1f} {self._height / 2:.1f})rotate(-90)" '
                f'font-size="{LETTER}">{name}</text>'
            )

    def svg(self) -> str:
        width, height = self._width + 2 * self._margin, self._height + 1
        walls = f'<rect width="{self._width:.1f}" height="{self._height:.1f}" fill="none"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.1f}mm" '
            f'viewBox="{-self._margin} -.5 {width:.1f} {height:.1f}" stroke-width=".15" '
            f'font-family="sans-serif" text-anchor="middle">{"".join(self._shapes)}'
            f'{walls} stroke="{INK}" stroke-width=".4"/>{"".join(self._marks + self._texts)}</svg>'
        )
