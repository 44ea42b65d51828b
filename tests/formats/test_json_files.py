import pickle
from decimal import Decimal

import pytest

import l2o
from l2o.formats.files.access import write_atomically
from tests.support import instance, tiny_instance, van


def test_instances_and_plans_survive_a_round_trip(tmp_path):
    for seed in range(20):
        problem = tiny_instance(seed)
        plan = l2o.plan(problem, "exact")
        l2o.write(problem, tmp_path / "instance.json")
        l2o.write(plan, tmp_path / "plan.json")
        assert l2o.read(tmp_path / "instance.json") == problem
        assert l2o.read_plan(tmp_path / "plan.json") == plan == pickle.loads(pickle.dumps(plan))


def test_long_decimals_keep_their_digits(tmp_path):
    size = Decimal("0.12345678901234567890123")
    l2o.write(instance(offers=[van()], scenarios=[{"sizes": [size]}]), tmp_path / "long.json")
    assert l2o.read(tmp_path / "long.json").scenarios[0].sizes == (size,)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_common_encoding(tmp_path, encoding):
    (tmp_path / "i.json").write_text(
        '{"name": "dépôt", "scenarios": [{"sizes": [1]}]}', encoding=encoding
    )
    assert l2o.read(tmp_path / "i.json").name == "dépôt"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ('{"a": 1,\n}', "line 2"),
        ("[" * 100_000, "nested"),
        ('{"name": 1, "name": 2}', "twice"),
        ("[" + "9" * 5000 + "]", "digits"),
    ],
    ids=range(5),
)
def test_broken_json(tmp_path, text, words):
    (tmp_path / "i.json").write_text(text)
    with pytest.raises(l2o.InputError, match=words):
        l2o.read(tmp_path / "i.json")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "plan.json", "old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(l2o.InputError, match="No space"):
        write_atomically(tmp_path / "plan.json", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.json", "old")]


@pytest.mark.parametrize(
    ("text", "cost"), [("4\n10\n6\n4\n5\n5\n", 2), ("2\n10 1 7\n6 5 5\n2\n6 2\n4 1\n", 12)]
)
def test_public_formats(tmp_path, text, cost):
    (tmp_path / "public.txt").write_text(text)
    assert l2o.plan(l2o.read(tmp_path / "public.txt")).expected_cost == cost
