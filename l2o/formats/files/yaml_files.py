"""YAML files, read safely."""

from typing import Any

import yaml

from l2o.core.errors import InputError
from l2o.formats.files.access import PathLike, read_text

MOST_YAML_NODES = 100_000


def read_yaml(path: PathLike) -> Any:
    text = read_text(path)
    try:
        content = yaml.safe_load(text)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(
            f"{path}: not valid YAML. Correct it here: {' '.join(str(error).split())[:300]}"
        ) from None
    # Aliases let a few lines stand for billions of values.
    nodes = [content]
    for node in nodes:
        nodes += node.values() if isinstance(node, dict) else node if isinstance(node, list) else []
        if len(nodes) > MOST_YAML_NODES:
            raise InputError(f"{path}: holds over {MOST_YAML_NODES:,} values. Check its aliases.")
    return content
