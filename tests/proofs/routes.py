"""Sending tiny cases down the paths that are meant for tight days."""

from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest.mock import patch

from l2o.solver.packing.steps.params import TIGHT_LP
from l2o.solver.planning.search.params import TIGHT_SEARCH

AS_IF_LARGE = replace(TIGHT_LP, small=0, max_table_cells=0)
TIGHT_ROUTES = {
    "small": TIGHT_LP,
    "simplex": AS_IF_LARGE,
    "scaling": replace(AS_IF_LARGE, large=0, medium=0),
}


@contextmanager
def routed(route):
    """`route` is one of TIGHT_ROUTES, or "ordinary"."""
    with ExitStack() as stack:
        is_tight = route in TIGHT_ROUTES
        stack.enter_context(
            patch("l2o.solver.planning.prepare.problem.is_tight", lambda *_: is_tight)
        )
        if is_tight:
            for module in ("swaps", "tight_lps"):
                target = f"l2o.solver.packing.steps.{module}.TIGHT_LP"
                stack.enter_context(patch(target, TIGHT_ROUTES[route]))
            probing = replace(TIGHT_SEARCH, gap_to_probe=0)
            stack.enter_context(
                patch("l2o.solver.planning.search.tight_search.TIGHT_SEARCH", probing)
            )
        yield
