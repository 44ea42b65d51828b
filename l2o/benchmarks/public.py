"""Public bin packing instances against their known optima or best known costs."""

import csv
import re
from collections import defaultdict
from statistics import mean

from l2o.benchmarks.request import Request
from l2o.formats.files import read_text
from l2o.formats.public import read_public
from l2o.methods.api import plan
from l2o.model.errors import InputError
from l2o.model.tables import Findings
from l2o.stages.jobs import progress_bar


def public(request: Request) -> Findings:
    """The folder holds .txt instances, and CSV files of `file,cost` rows for those that have
    one."""
    if request.data is None or not (paths := sorted(request.data.glob("*.txt"))):
        raise InputError("The public suite needs --data, a folder of .txt instances.")
    tables = [
        list(csv.reader(read_text(table).splitlines()))[1:] for table in request.data.glob("*.csv")
    ]
    try:
        known = {row[0]: float(row[1]) for table in tables for row in table if row}
    except (IndexError, ValueError):
        raise InputError(
            f"{request.data}: a CSV file there is not a table of file,cost. Mend or move it."
        ) from None
    groups = defaultdict(list)
    with progress_bar() as bar:
        for path in bar.track(paths[: request.instances], description="public"):
            result = plan(
                read_public(path),
                "exact",
                time_limit=request.time_limit or 10,
                gap=1e-6,
                loads=False,
            )
            if result.expected_cost is None:
                raise InputError(f"{path}: no plan. {result.reason}")
            groups[re.split(r"_?\d\d|_\d", path.stem)[0]].append((result, known.get(path.name)))
    rows = []
    for name, results in groups.items():
        pairs = [(p.expected_cost or 0, p.lower_bound or 0, best) for p, best in results if best]
        rows.append(
            {
                "set": name,
                "instances": len(results),
                "proven optimal": sum(p.status == "optimal" for p, _ in results),
                "at or below known": sum(cost <= best for cost, _, best in pairs)
                if pairs
                else None,
                "mean above known %": mean(100 * (cost / best - 1) for cost, _, best in pairs)
                if pairs
                else None,
                "bounds above known": sum(bound > best * (1 + 1e-9) for _, bound, best in pairs)
                if pairs
                else None,
                "worst gap %": 100 * max(p.gap or 0 for p, _ in results),
                "mean s": mean(p.seconds for p, _ in results),
                "worst s": max(p.seconds for p, _ in results),
            }
        )
    return {"public instances": rows}
