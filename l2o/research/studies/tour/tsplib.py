"""TSPLIB files, as networks with one path and one scenario."""

import re

import numpy as np

from l2o.core.errors import InputError
from l2o.core.runtime.arrays import Floats
from l2o.formats.files.access import PathLike, read_text
from l2o.research.studies.tour.network import Network, require_size

_LAYOUT = re.compile(r"FULL_MATRIX|(UPPER|LOWER)_(DIAG_)?(ROW|COL)")
# Each of these limits which tours are allowed.
_UNSUPPORTED = ("FIXED_EDGES_SECTION", "EDGE_DATA_SECTION", "DEMAND_SECTION")


def _geographic(points: Floats) -> Floats:
    """TSPLIB's own constants; coordinates are degrees.minutes."""
    latitude, longitude = (
        3.141592 * (np.trunc(points) + 5 * (points - np.trunc(points)) / 3) / 180
    ).T
    across = np.cos(longitude[:, None] - longitude)
    cosine = 0.5 * (
        (1 + across) * np.cos(latitude[:, None] - latitude)
        - (1 - across) * np.cos(latitude[:, None] + latitude)
    )
    return np.floor(6378.388 * np.arccos(np.clip(cosine, -1, 1)) + 1)


def _from_points(rule: str, points: Floats) -> Floats:
    squares = ((points[:, None] - points) ** 2).sum(axis=2)
    rules = {
        "EUC_2D": np.floor(squares**0.5 + 0.5),
        "CEIL_2D": np.ceil(squares**0.5),
        "ATT": np.ceil((squares / 10) ** 0.5),
    }
    return _geographic(points) if rule == "GEO" else rules[rule]


def _from_list(layout: str, values: Floats, nodes: int) -> Floats:
    if layout == "FULL_MATRIX":
        return values.reshape(nodes, nodes)
    is_lower = layout.startswith("LOWER") == layout.endswith("ROW")
    offset = int("DIAG" not in layout)
    cells = np.tril_indices(nodes, -offset) if is_lower else np.triu_indices(nodes, offset)
    matrix = np.zeros((nodes, nodes))
    matrix[cells] = matrix.T[cells] = values.reshape(len(cells[0]))
    return matrix


def read_tsplib(path: PathLike) -> Network:
    text = read_text(path)
    header = dict(re.findall(r"^[ \t]*([A-Z_]+)[ \t]*:[ \t]*(\S+)", text, re.MULTILINE))
    rule = header.get("EDGE_WEIGHT_TYPE")
    if rule not in ("EUC_2D", "CEIL_2D", "ATT", "GEO", "EXPLICIT") or not re.fullmatch(
        "[0-9]{1,9}", header.get("DIMENSION", "")
    ):
        raise InputError(
            f"{path}: a TSPLIB file needs a DIMENSION, and an EDGE_WEIGHT_TYPE of EUC_2D, "
            "CEIL_2D, ATT, GEO or EXPLICIT."
        )
    for section in _UNSUPPORTED:
        if re.search(rf"^[ \t]*{section}", text, re.MULTILINE):
            raise InputError(
                f"{path}: l2o cannot keep to a {section}. Remove it to plan a tour without it."
            )
    layout = header.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    if rule == "EXPLICIT" and not _LAYOUT.fullmatch(layout):
        raise InputError(
            f"{path}: EDGE_WEIGHT_FORMAT is {layout}. Use FULL_MATRIX, or a triangle such as "
            "UPPER_ROW or LOWER_DIAG_ROW."
        )
    nodes = int(header["DIMENSION"])
    name = "EDGE_WEIGHT_SECTION" if rule == "EXPLICIT" else "NODE_COORD_SECTION"
    require_size(str(path), nodes, nodes**2)
    names = [str(number + 1) for number in range(nodes)]
    try:
        values = np.array(
            re.split(r"[A-Z_]{3}", text.partition(name)[2].lstrip(" :"))[0].split(), float
        )
        if not (np.abs(values) < 1e15).all():
            raise ValueError("one is not a usable number")
        if rule == "EXPLICIT":
            times = _from_list(layout, values, nodes)
        else:
            lines = values.reshape(nodes, 3)
            names = [f"{number:.15g}" for number in lines[:, 0]]
            if len(set(names)) < nodes:
                raise ValueError("a node's number is used twice")
            times = _from_points(rule, lines[:, 1:])
        np.fill_diagonal(times, 0)
        if (times < 0).any():
            raise ValueError("one is negative")
    except ValueError as error:
        raise InputError(
            f"{path}: {name} does not hold the numbers for {nodes} nodes ({error}). Correct it."
        ) from None
    return Network(names, times[None, :, :, None])
