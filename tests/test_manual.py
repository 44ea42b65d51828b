"""The maintainers' page describes the code as it is."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/development.md").read_text("utf-8")


def test_the_layout_is_that_of_the_import_contract():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    outermost = settings["tool"]["importlinter"]["contracts"][0]
    assert re.findall(r"^\| `(\w+)` \|", PAGE, re.MULTILINE) == outermost["layers"]


def test_the_files_that_it_names_exist():
    named = re.findall(r"`((?:l2o|tests)/[\w./]+)`", PAGE)
    assert named
    assert [path for path in named if not (ROOT / path).exists()] == []
