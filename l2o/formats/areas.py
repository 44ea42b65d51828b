"""Cells of a sheet, named as a spreadsheet names them."""

import re
from dataclasses import dataclass
from typing import Self

_ADDRESS = re.compile(
    r"(?:(?P<sheet>.+)!)?"
    r"(?:(?P<left>[a-z]{1,3})(?P<top>[0-9]{1,7})(?::(?P<right>[a-z]{0,3})(?P<bottom>[0-9]{0,7}))?)?",
    re.IGNORECASE,
)


def letters(column: int) -> str:
    """A spreadsheet's name for a column that is counted from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _column_at(name: str) -> int:
    return sum(26**at * (ord(c) - ord("A") + 1) for at, c in enumerate(name.upper()[::-1])) - 1


@dataclass(frozen=True)
class Area:
    """Cells of a sheet, as in `Rates!A3:F20`. `A3` runs to the end, and `Rates!` is a whole sheet.

    Rows are numbered as the user's editor shows them, and columns count from 0.
    """

    sheet: str | None = None
    top: int | None = None
    left: int = 0
    bottom: int | None = None
    right: int | None = None

    @classmethod
    def at(cls, address: str) -> Self:
        if not (found := _ADDRESS.fullmatch(address.strip())):
            raise ValueError(f"'{address}' names no cells. Write them as A3, A3:F20 or Sheet1!A3.")
        area = cls(
            sheet=found["sheet"] and re.sub("^'(.*)'$", r"\1", found["sheet"]),
            top=int(found["top"]) if found["top"] else None,
            left=_column_at(found["left"] or "A"),
            bottom=int(found["bottom"]) if found["bottom"] else None,
            right=_column_at(found["right"]) if found["right"] else None,
        )
        is_upturned = area.bottom is not None and area.bottom < (area.top or 0)
        if is_upturned or (area.right is not None and area.right < area.left):
            raise ValueError(f"'{address}' ends before it starts. Give the top left cell first.")
        return area

    def holds(self, row: int) -> bool:
        return row >= (self.top or 0) and (self.bottom is None or row <= self.bottom)

    def __str__(self) -> str:
        sheet = f"{self.sheet}!" if self.sheet else ""
        if self.top is None:
            return sheet
        end = ("" if self.right is None else letters(self.right)) + str(self.bottom or "")
        return f"{sheet}{letters(self.left)}{self.top}" + (f":{end}" if end else "")
