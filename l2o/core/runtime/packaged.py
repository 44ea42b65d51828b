"""Files that live at the top of the source tree, and inside the package in a wheel."""

from pathlib import Path


def packaged(name: str) -> Path:
    package = Path(__file__).parents[2]
    return package / "_data" / name if (package / "_data").is_dir() else package.parent / name
