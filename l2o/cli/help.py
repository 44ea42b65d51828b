"""Help pages that show no programmer's types."""

from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption

_PLAIN = {"path": "FILE", "int": "NUMBER", "float": "NUMBER"}


def _plain(parameters: list[Any]) -> list[Any]:
    for parameter in parameters:
        if isinstance(parameter, TyperOption) and parameter.metavar is None:
            kind = str(getattr(parameter, "bare_type", str)()).lower()
            parameter.metavar = " " if parameter.is_flag else _PLAIN.get(kind, "TEXT")
    return parameters


class PlainCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain(super().get_params(ctx))


class PlainGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain(super().get_params(ctx))
