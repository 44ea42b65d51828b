from math import inf

import highspy
import numpy as np
import pytest

import l2o
from tests.learning.programs.tiny import dense

CORE = """\
* Made by J\xf8rgen
NAME          TOY
ROWS
 N  COST
 L  BUDGET
 G  NEED
 E  BALANCE
 N  SPARE
COLUMNS
    M1        'MARKER'                 'INTORG'
    OPEN      COST      10.0           BUDGET    1.0
    OPEN      NEED      8
    M2        'MARKER'                 'INTEND'
    BUY       COST      3D0            NEED      1.0
    BUY       BALANCE   1.0            SPARE     9
    SELL      COST      -1             BALANCE   -1
RHS
    B         BUDGET    1.0            NEED      5.0
    B         COST      -2
RANGES
    R         BALANCE   -4
BOUNDS
 UP BND       OPEN      1
 MI BND       SELL
 UP BND       SELL      6
ENDATA
"""
TIME = "TIME TOY\nPERIODS LP\n    OPEN BUDGET ONE\n    BUY NEED TWO\nENDATA\n"
EXPLICIT = """TIME TOY\nPERIODS EXPLICIT\n ONE\n TWO\nROWS\n BUDGET ONE\n NEED TWO\n BALANCE TWO
COLUMNS\n OPEN ONE\n BUY TWO\n SELL TWO\nENDATA\n"""
INDEP = """STOCH TOY\nINDEP DISCRETE
 RHS NEED 4 TWO 0.25\n RHS NEED 9 TWO 0.75\n BUY COST 3 TWO 0.5\n BUY COST 6 TWO 0.5\nENDATA\n"""
FILES = {"core": CORE, "time": TIME, "stoch": INDEP}
JUMP_CORE = CORE.replace("    B  ", "    rhs  ").replace("    R  ", "    rhs  ")
SAME_AS_INDEP = [
    """STOCH\nBLOCKS DISCRETE\n BL A TWO 0.25\n B NEED 4\n BL A TWO 0.75\n B NEED 9
 BL C TWO 0.5\n BUY COST 3\n SELL COST -1\n BL C TWO 0.5\n BUY COST 6\nENDATA""",
    """STOCH\nSCENARIOS\n SC A 'ROOT' 0.125 TWO\n rhs NEED 4\n SC B A 0.125 TWO\n BUY COST 6
 SC C ROOT 0.375 TWO\n RHS NEED 9\n SC D C 0.375 TWO\n BUY COST 6 NEED 1\nENDATA""",
    """STOCH\nINDEP DISCRETE ADD\n RHS NEED -1 0.25\n RHS NEED 4 0.75
INDEP DISCRETE MULTIPLY\n BUY COST 1 TWO 0.5\n BUY COST 2 TWO 0.5\nENDATA""",
]


def read(folder, core=CORE, time=TIME, stoch=INDEP):
    for ending, text in (("cor", core), ("tim", time), ("sto", stoch)):
        (folder / f"toy.{ending}").write_bytes(text.encode("latin-1"))
    return l2o.read_smps(folder / "toy.cor")


def figures(program):
    stages = [
        [part.tolist() for part in (s.cost, s.lower, s.upper, s.row_lower, s.row_upper, s.whole)]
        + [dense(each).tolist() for each in (s.matrix, s.linking) if each]
        for s in (program.first, *program.scenarios)
    ]
    return [program.constant, program.probabilities.tolist(), stages]


def test_every_part_of_a_program(tmp_path):
    constant, chances, (first, *scenarios) = figures(read(tmp_path))
    assert (constant, chances) == (2, [0.125, 0.125, 0.375, 0.375])
    assert first == [[10], [0], [1], [-inf], [1], [True], [[1]]]
    limits = [[0, -inf], [inf, 6], [9, -4], [inf, 0], [False, False]]
    assert scenarios[3] == [[6, -1], *limits, [[1, 0], [1, -1]], [[8], [0]]]


@pytest.mark.parametrize(
    "change",
    [
        *({"stoch": each} for each in SAME_AS_INDEP),
        {"time": EXPLICIT},
        {"core": CORE.replace("\n", "\r\n").replace("    ", "\t")},
        {"core": CORE.replace(" BND ", " ").replace("    B  ", "  ")},
        {"core": CORE.replace("NEED      8", "NEED 8 $ each $8").replace("SPARE\n", "SPARE $no\n")},
        {"core": f"$ A comment\n{CORE}", "stoch": INDEP.replace("0.25", "0.25 $rare")},
        {
            name: text.replace("BUY", "$BUY").replace("NEED", "$NEED")
            for name, text in FILES.items()
        },
        {"core": CORE.replace("ROWS", "OBJSENSE\nMIN\nROWS")},
        {"core": f"*SENSE:Minimize\n{CORE}"},
        {"core": CORE.replace("RANGES", "    B NEED 5\nRANGES\n R BALANCE -4")},
        {"core": CORE.replace(" E  BALANCE", "LAZYCONS\n E  BALANCE")},
        {"core": CORE.replace(" UP BND       OPEN      1", " PL BND OPEN\n UI BND OPEN 1")},
        # JuMP gives both vectors one name.
        *(
            {"core": JUMP_CORE, "stoch": INDEP.replace("RHS", name)}
            for name in ("rhs", "RHS", "Rhs")
        ),
    ],
)
def test_other_ways_to_write_it(tmp_path, change):
    assert figures(read(tmp_path, **change)) == figures(read(tmp_path))


def test_highs_reads_the_core_alike(tmp_path):
    program = read(tmp_path, stoch="STOCH\nSCENARIOS\n SC A ROOT 1 TWO\nENDATA")
    (tmp_path / "toy.mps").write_bytes((tmp_path / "toy.cor").read_bytes())
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "toy.mps"))
    highs.run()
    assert l2o.decide(program, "exact").expected_cost == pytest.approx(highs.getObjectiveValue())


def test_random_coefficients_bounds_and_ranges(tmp_path):
    stoch = """STOCH\nSCENARIOS\n SC A ROOT 0.5 TWO\n OPEN NEED 2 BALANCE 7\n UP BND BUY 3
 R BALANCE 2\n OPEN COST 20\n SC B ROOT 0.5 TWO\nENDATA"""
    program = read(tmp_path, stoch=stoch)
    changed, plain = program.scenarios
    assert dense(changed.linking).tolist() == [[2], [7]]
    assert dense(plain.linking).tolist() == [[8], [0]]
    assert (changed.upper[0], changed.row_lower[1], changed.row_upper[1]) == (3, 0, 2)
    assert program.first.cost.tolist() == [15]


@pytest.mark.parametrize(
    "mark", ["*SENSE:Maximize", "* sense: maximise", "OBJSENSE MAX", "OBJSENSE\nMAXIMIZE"]
)
def test_every_mark_of_a_maximum(tmp_path, mark):
    program = read(tmp_path, f"{mark}\n{CORE}")
    assert (program.first.cost.tolist(), program.constant) == ([-10], -2)


@pytest.mark.parametrize(
    ("core", "line", "message"),
    [
        (JUMP_CORE, "rhs BALANCE 2", "the RHS vector and the RANGES vector"),
        (CORE.replace("    B  ", "    SELL  "), "SELL NEED 2", "a column and the RHS vector"),
        (CORE.replace("    R  ", "    SELL  "), "SELL BALANCE 2", "a column and the RANGES vector"),
        (CORE, "BND BUY 2", "which bound of 'BUY'"),
        (CORE, "UI BND BUY 2", "no integer column"),
    ],
)
def test_a_random_value_with_two_meanings_is_refused(tmp_path, core, line, message):
    with pytest.raises(l2o.InputError, match=f"line 4: .*{message}"):
        read(tmp_path, core, stoch=f"STOCH\nSCENARIOS\n SC A ROOT 1 TWO\n {line}\nENDATA")


def test_a_random_bound_with_no_type_has_that_of_the_core(tmp_path):
    program = read(tmp_path, stoch="STOCH\nSCENARIOS\n SC A ROOT 1 TWO\n BND SELL 2\nENDATA")
    assert program.scenarios[0].upper.tolist() == [inf, 2]


def trucks(folder, price=10, days=(5, 8), shortage="y obj 30 need 1"):
    """Trucks `x` are whole and have no bound. What they do not carry costs 30."""
    core = f"""NAME\nROWS\n N obj\n G need\nCOLUMNS\n M 'MARKER' 'INTORG'\n x obj {price} need 1
 M 'MARKER' 'INTEND'\n {shortage}\nENDATA"""
    time = "TIME\nPERIODS\n x obj ONE\n y need TWO\nENDATA"
    lines = "".join(f" RHS need {each} TWO 0.5\n" for each in days)
    return read(folder, core, time, f"STOCH\nINDEP DISCRETE\n{lines}ENDATA")


@pytest.mark.parametrize("method", ["learned", "rounding", "exact"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({}, "column 'x' has no bound.*175.*may be 8, the cost is 80"),
        ({"shortage": "y obj 30"}, "no decision was found.*the cost is 80"),
        ({"price": -1}, "Unless they are binary, the cost has no lower limit"),
    ],
)
def test_an_integer_with_no_bound_stops_the_run_if_that_matters(tmp_path, method, change, message):
    with pytest.raises(l2o.InputError, match=f"{message}.*a BV or a PL bound.*read_smps") as raised:
        l2o.decide(trucks(tmp_path, **change), method)
    named = [option.name for each in raised.value.message.remedies for option in each.options]
    assert named == ["unbounded_integers"]


def test_an_integer_with_no_bound_is_answered_if_both_readings_agree(tmp_path):
    found = l2o.decide(trucks(tmp_path, days=(0, 1)))
    assert (found.status, found.decision, found.expected_cost) == ("optimal", {"x": 1}, 10)


def test_the_user_says_what_an_integer_with_no_bound_is(tmp_path, cli):
    trucks(tmp_path)
    for reading, cost in (("binary", 175), ("general", 80)):
        answer = cli("program", "toy.cor", "--unbounded-integers", reading, "--json").json
        assert (answer["status"], answer["expected_cost"]) == ("optimal", cost)
    assert cli("program", "toy.cor").status == 2
    assert "'binary' or 'general'" in cli("program", "toy.cor", "--unbounded-integers", "x").err


def test_what_is_assumed_is_said(tmp_path):
    core = CORE.replace("ROWS", "OBJSENSE\n MAX\nROWS").replace(" UP BND       OPEN      1\n", "")
    program = read(tmp_path, core, stoch=INDEP.replace("0.25", "0.245"))
    assert (program.first.cost.tolist(), program.first.upper.tolist()) == ([-10], [1])
    assert np.sum(program.probabilities) == pytest.approx(1)
    for words in ("read as binary", "add up to 0.995", "negated"):
        assert words in " ".join(program.notes)


@pytest.mark.parametrize(
    ("part", "old", "new", "message"),
    [
        ("time", "ENDATA", " SELL BALANCE THREE\nENDATA", "3 stages.*more than two stages"),
        ("time", "BUY NEED", "BUY BALANCE", "row 'NEED' uses the second stage's column 'BUY'"),
        ("time", "BUY NEED", "BYU NEED", "toy.tim, line 4: the core has no column 'BYU'"),
        ("stoch", "DISCRETE", "NORMAL", "line 2: INDEP NORMAL is not supported"),
        ("stoch", "INDEP DISCRETE", "BLOCKS LINTR", "BLOCKS LINTR is not supported"),
        ("stoch", "ENDATA", "CHANCE\nENDATA", "chance constraints"),
        ("stoch", "RHS NEED", "RHS BUDGET", "random first stage"),
        ("stoch", "0.75", "0.5", "'RHS NEED' add up to 0.75"),
        ("stoch", "NEED 9", "NEED 9,5", "line 4: '9,5' is no number"),
        ("stoch", "ENDATA\n", "", "ENDATA is missing"),
        ("stoch", " RHS NEED 9", " B NEED 9 TWO 1\n RHS NEED 9", "random already"),
        ("core", "ENDATA", "QUADOBJ\n BUY BUY 1\nENDATA", "QUADOBJ is not supported"),
        ("core", "UP BND       SELL", "SC BND SELL", "semi-continuous"),
        ("core", "'INTORG'", "'SOSORG'", "SOSORG is not supported"),
        ("core", "OPEN      NEED", "OPEN      BUDGET", "second value"),
        ("core", "B         COST", "C COST", "second RHS vector"),
        ("core", "OPEN      1", "OPEN -1", "'OPEN' has a lower bound of 0"),
        ("core", "RANGES", " B NEED 6\nRANGES", "second, different value"),
        ("core", "RHS\n    B         BUDGET", "RHS BUDGET", "indent the lines"),
        ("core", "NAME", "*SENSE:Maximize\nOBJSENSE MIN\nNAME", "both a minimum and a maximum"),
        ("core", "ENDATA", " UP BND OPEN 4\nENDATA", "lifts an earlier bound"),
        ("core", "N  COST", "N COST 1 1 0 0", "priorities"),
        ("core", "ENDATA", "GENCONS\nENDATA", "general constraints"),
        ("time", TIME, EXPLICIT.replace(" SELL", " BUY ONE\n SELL"), "'BUY' is in both stages"),
        ("core", "NEED      8", "NEED 1e15", "line 12: the coefficient is 1e"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(tmp_path, part, old, new, message):
    with pytest.raises(l2o.InputError, match=message):
        read(tmp_path, **{part: FILES[part].replace(old, new)})


def test_too_many_scenarios_are_never_sampled_silently(tmp_path):
    places = ("RHS NEED", "BUY COST", "SELL COST")
    lines = "".join(f" {place} {value} TWO 0.01\n" for place in places for value in range(100))
    with pytest.raises(l2o.InputError, match="more than 100,000 scenarios"):
        read(tmp_path, stoch=f"STOCH\nINDEP DISCRETE\n{lines}ENDATA")


def test_a_missing_file_is_named(tmp_path, cli):
    read(tmp_path)
    (tmp_path / "toy.sto").unlink()
    run = cli("program", "toy.cor")
    assert (run.status, "toy.sto is missing" in run.err) == (2, True)
