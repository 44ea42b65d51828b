from math import inf

import highspy
import numpy as np
import pytest

import l2o
from l2o.core.generators.locations import facility_location
from tests.formats.test_smps import figures, read, trucks
from tests.learning.programs.tiny import tiny_program


@pytest.fixture
def again(tmp_path):
    def written_and_read(program):
        l2o.write(program, tmp_path / "out/again.cor")
        return l2o.read_smps(tmp_path / "out/again.cor")

    return written_and_read


def assert_same(one, other):
    assert figures(one)[::2] == figures(other)[::2]
    assert one.probabilities == pytest.approx(other.probabilities, rel=1e-14)
    assert (one.names, one.first.names) == (other.names, other.first.names)


def test_every_digit_comes_back(again, tmp_path):
    programs = [read(tmp_path), facility_location(0, 3, sites=3, clients=4)]
    for program in (*programs, *map(tiny_program, range(30))):
        assert_same(again(program), program)


def test_every_kind_of_limit_may_change_with_the_scenario(again):
    limits = [(-inf, inf), (-inf, -2), (0, inf), (-3, -1), (2, 2), (1.5, inf), (0, 1)]
    lower, upper = np.transpose(limits)
    first = l2o.Stage([0] * 7, lower=lower, upper=upper, whole=True)
    days = [
        l2o.Stage(
            np.roll(range(7), turn),
            np.roll(np.eye(7), turn, 0)[:2],
            linking=np.roll(np.eye(7), -turn, 0)[:2] / 3,
            row_lower=[(-inf, 1, 4)[turn % 3], (-inf, 1)[turn % 2]],
            row_upper=[4, inf],
            lower=np.roll(lower, turn),
            upper=np.roll(upper, turn),
            whole=np.arange(7) % 2,
        )
        for turn in range(7)
    ]
    program = l2o.TwoStageProgram(first, days, constant=-0.1)
    assert_same(again(program), program)
    assert again(program).wider_reading is None


def test_limits_that_a_range_would_round_become_two_rows(again):
    day = l2o.Stage([1], [[1]], linking=[[2]], row_lower=-0.1, row_upper=0.2)
    later = again(l2o.TwoStageProgram(l2o.Stage([3]), [day])).scenarios[0]
    assert (later.row_lower.tolist(), later.row_upper.tolist()) == ([-inf, -0.1], [0.2, inf])
    assert (later.matrix.values.tolist(), later.linking.values.tolist()) == ([1, 1], [2, 2])


def test_scenarios_of_different_shapes_keep_their_costs(again):
    first = l2o.Stage([3, 4], upper=1, whole=True)
    days = [
        l2o.Stage([2], [[1]], linking=[[1, 2]], row_lower=3.5, whole=True),
        l2o.Stage([5, 1], [[1, 1], [0, 1]], row_lower=[2.5, 0], row_upper=[9, 1.5], whole=[0, 1]),
        l2o.Stage([-1], upper=0.5),
        l2o.Stage([]),
    ]
    for scenarios, costs in ((days, [4, 8.5, -0.5, 0]), (days[3:], [0])):
        found = l2o.evaluate({"x_2": 1}, again(l2o.TwoStageProgram(first, scenarios)))
        assert found.scenario_costs == pytest.approx(costs)


def test_names_that_the_files_would_use_stay_the_users(again):
    names = ["RHS", "COST", "BOUND", "y_1", "r_1", "SC", "MARKER", "Köln", "東京"]
    days = [l2o.Stage([1], [[1]], linking=[[n] * 9], row_lower=n, upper=n) for n in (1, 2)]
    first = l2o.Stage([1] * 9, [[1] * 9], row_upper=3, upper=2, names=names)
    program = l2o.TwoStageProgram(first, days, names=["r_2", "RHS"])
    assert_same(again(program), program)


def test_an_integer_with_no_bound_stays_in_doubt(again, tmp_path):
    program = trucks(tmp_path)
    assert_same(again(program), program)
    assert_same(again(program).wider_reading.program, program.wider_reading.program)


def test_highs_reads_the_core_alike(tmp_path):
    whole = tiny_program(3)
    program = l2o.TwoStageProgram(whole.first, whole.scenarios[:1], constant=7)
    l2o.write(program, tmp_path / "one.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(tmp_path / "one.mps")) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(l2o.decide(program, "exact").expected_cost)


@pytest.mark.parametrize(
    ("variable", "scenario", "file", "message"),
    [
        ("a", "b", "p.json", "End the name in .cor"),
        ("big van", "b", "p.cor", "variable 'big van'"),
        ("*", "b", "p.cor", "variable '\\*'"),
        ("a", "ROOT", "p.cor", "scenario 'ROOT'"),
    ],
)
def test_what_smps_cannot_hold_is_refused(tmp_path, variable, scenario, file, message):
    first = l2o.Stage([1], names=[variable])
    with pytest.raises(l2o.InputError, match=message):
        l2o.write(l2o.TwoStageProgram(first, [l2o.Stage([1])], names=[scenario]), tmp_path / file)
    assert not list(tmp_path.glob("p.*"))
