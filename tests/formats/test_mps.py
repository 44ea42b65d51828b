"""`l2o convert` to MPS, read back by another solver."""

from math import inf

import pytest

import l2o
from l2o.core.runtime.executors import in_own_process
from l2o.solver.planning.results.mps import as_mps
from tests.support import instance, tiny_instance, van


def by_scip(texts):
    """OR-Tools has a HiGHS of its own, so it gets a process of its own."""
    from ortools.linear_solver.python import model_builder

    found = []
    for text in texts:
        model = model_builder.Model()
        assert model.import_from_mps_string(text)
        solver = model_builder.Solver("scip")
        if solver.solve(model) != model_builder.SolveStatus.OPTIMAL:
            found.append((inf, []))
            continue
        chosen = [each.name for each in model.get_variables() if solver.value(each) > 0.5]
        found.append((solver.objective_value, [n for n in chosen if n.startswith("book_")]))
    return found


def test_another_solver_finds_our_optimum():
    problems = [tiny_instance(seed) for seed in range(25)]
    texts = [as_mps(each).text.decode() for each in problems]
    theirs = in_own_process("tests.formats.test_mps:by_scip", texts)
    plans = [l2o.plan(each, "exact") for each in problems]
    ours = [inf if each.expected_cost is None else each.expected_cost for each in plans]
    assert [cost for cost, _ in theirs] == pytest.approx(ours, rel=1e-6)


def test_the_command_names_the_units(cli, tmp_path):
    offers = [van(name="big van", count=3), van(name="big-van", cost=11, count=1)]
    l2o.write(instance(offers=offers, scenarios=[{"sizes": [6, 6]}]), "two.json")
    assert cli("convert", "two.json", "-o", "two.mps").status == 0
    text = (tmp_path / "two.mps").read_text()
    ((cost, booked),) = in_own_process("tests.formats.test_mps:by_scip", [text])
    assert (cost, booked) == (20, ["book_big_van.1_1", "book_big_van.1_2"])


def test_huge_units_get_no_extra_room():
    sizes = [5 * 10**11 + 1, 5 * 10**11 + 3 * 10**6]
    model = as_mps(instance(offers=[van(10**12, count=2)], scenarios=[{"sizes": sizes}]))
    ((cost, _),) = in_own_process("tests.formats.test_mps:by_scip", [model.text.decode()])
    assert cost == 20
    assert "tolerance" in model.notes[0]
