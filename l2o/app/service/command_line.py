"""Options as a shell takes them: in messages, and as the command that repeats a run."""

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Self, get_origin

from l2o.core.messages import FrontEnd, Option
from l2o.core.options import Declared, Request, declared, outer_type
from l2o.formats.options import read_options


class FlagForm(Enum):
    SWITCH = auto()
    VALUE = auto()
    REPEATED = auto()
    PAIRS = auto()  # repeated, as NAME=VALUE


@dataclass(frozen=True)
class Flag:
    spelling: str
    form: FlagForm = FlagForm.VALUE
    spell: Callable[[Any], Iterable[str]] | None = None

    @classmethod
    def of(cls, option: Declared) -> Self:
        kind = outer_type(option.command_line_type)
        forms = {
            bool: FlagForm.SWITCH,
            list: FlagForm.REPEATED,
            tuple: FlagForm.REPEATED,
            dict: FlagForm.PAIRS,
        }
        return cls(
            option.flag, forms.get(get_origin(kind) or kind, FlagForm.VALUE), option.about.spell
        )

    def set_to(self, value: Any) -> str:
        """What to type for this value. For a switch that is off, that is nothing."""
        if self.form is FlagForm.SWITCH:
            return self.spelling if value else ""
        if self.spell:
            value = list(self.spell(value))
        if self.form is FlagForm.PAIRS and isinstance(value, Mapping):
            texts = [_pair(name, each) for name, each in value.items()]
        elif self.form is not FlagForm.VALUE and isinstance(value, list | tuple):
            texts = [shell_word(each) for each in value]
        else:
            texts = [shell_word(value)]
        return " ".join(f"{self.spelling} {text}" for text in texts)


def _pair(name: str, value: Any) -> str:
    return shell_word(name) if value == "" else f"{shell_word(name)}={shell_word(value)}"


def shell_word(value: Any) -> str:
    """One quoted word. A booking is as in van=2,bike=1, and a list as in sat,sun."""
    if isinstance(value, Mapping):
        value = [f"{name}={each}" for name, each in value.items()]
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    return shlex.quote(str(value))


def flags_of(options: Iterable[Declared]) -> dict[str, Flag]:
    """By name, for those options that have a flag."""
    return {each.name: Flag.of(each) for each in options if each.command_line_type is not None}


@dataclass(frozen=True)
class CommandLine(FrontEnd):
    """The flags of the command that is running, by the names of their options."""

    own: Mapping[str, Flag] = field(default_factory=dict)
    of_tables: Mapping[str, Flag] = field(default_factory=dict)

    def has(self, option: Option) -> bool:
        return self._flag(option) is not None

    def words(self, option: Option) -> str:
        flag = self._flag(option) or Flag(f"--{option.name.replace('_', '-')}")
        return flag.spelling if option.value is None else flag.set_to(option.value)

    def _flag(self, option: Option) -> Flag | None:
        # A command that reads other tables than orders may have a few of the options as its own.
        if option.is_of_tables and option.name in self.of_tables:
            return self.of_tables[option.name]
        return self.own.get(option.name)


def table_flags(options: Mapping[str, Any]) -> str:
    """Arguments of `l2o.read`, as flags. A file is shown as its `str`."""
    flags = flags_of(read_options().values())
    return _joined(flags[name].set_to(each) for name, each in options.items() if each is not None)


def shell_command(
    name: str, tables: Mapping[str, Any], *requests: Request, arguments: Sequence[Any] = ()
) -> str:
    """The command `l2o NAME`, with each option that is not at its default and has a flag."""
    words = ["l2o", name, *map(shell_word, arguments), table_flags(tables)]
    for request in requests:
        kind: type = type(request)
        options = declared(kind)
        for option, flag in flags_of(options.values()).items():
            if (value := getattr(request, option)) != options[option].default:
                words.append(flag.set_to(value))
    return _joined(words)


def _joined(words: Iterable[str]) -> str:
    return " ".join(filter(None, words))
