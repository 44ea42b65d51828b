"""What MLflow's stored copies of `served_model.py` import from here. Use `files.json_files`."""

from l2o.formats.files.json_files import instance_from, parse_json

__all__ = ["instance_from", "parse_json"]
