"""Things that a user chooses by name, such as methods."""

from collections.abc import Callable
from typing import TypeVar

from l2o.core.errors import InputError, suggest

T = TypeVar("T")


class Registry(dict[str, T]):
    """`what` is the word for one entry, in messages."""

    def __init__(self, what: str) -> None:
        super().__init__()
        self.what = what

    def register(self, name: str) -> Callable[[T], T]:
        """A decorator that adds a function under this name."""

        def add(entry: T) -> T:
            self[name] = entry
            return entry

        return add

    def named(self, name: str) -> T:
        """The entry, or an `InputError` that suggests the nearest name."""
        if name not in self:
            raise InputError(f"There is no {self.what} '{name}'. {suggest(name, self)}")
        return self[name]
