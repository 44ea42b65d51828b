"""The names that a message may give to `option` and `table_option`."""

import inspect
import re
from dataclasses import fields
from functools import cache

from l2o.app.cli.application import all_commands
from l2o.core.options import Request
from l2o.formats.options import read_options


def _subclasses(kind):
    return [each for child in kind.__subclasses__() for each in (child, *_subclasses(child))]


@cache
def option_names():
    """The fields of all requests, and the parameters that commands add to them."""
    names = {name for command in all_commands() for name in inspect.signature(command).parameters}
    return names | {each.name for request in _subclasses(Request) for each in fields(request)}


def in_pythons_words(text):
    """The options that this text names as in `time_limit` or `period='day'`."""
    found = re.findall(r"`(\w+)(?:=[^`]*)?`", text)
    return [name for name in found if name in option_names() or name in read_options()]
