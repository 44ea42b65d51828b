"""The JSON Schema of the instance file, made from the classes and their docstrings."""

import json
from typing import Any

from l2o.core.model.instance import Instance


def instance_schema() -> dict[str, Any]:
    """It leaves to the reader that lists are equally long, and names distinct."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | Instance.model_json_schema()


if __name__ == "__main__":
    print(json.dumps(instance_schema(), indent=1))
