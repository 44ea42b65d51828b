"""Results as they are shown and saved: tables, whose columns are named for people."""

from typing import Any

Row = dict[str, Any]
Findings = dict[str, list[Row]]  # tables by their titles
