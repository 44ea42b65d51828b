import os
import subprocess
import sys

import pytest

from l2o.core.runtime.kernel_cache import cache_folder

HEAD = "from l2o.core.runtime.compiled import inner, kernel\n"
CALLEE = HEAD + "@inner\ndef rate():\n    return {}\n"
CALLER = HEAD + "from toy.callee import rate\n@kernel\ndef cost(n):\n    return n * rate()\n"
PROBE = "from toy.caller import cost; print(cost(10), len(cost.stats.cache_hits))"


def test_only_whole_code_from_the_same_source_is_used(tmp_path):
    def run(**settings):
        done = subprocess.run(
            [sys.executable, "-B", "-c", PROBE],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            env=os.environ | settings,
        )
        assert done.stderr == ""
        value, hits = map(int, done.stdout.split())
        return value, "loaded" if hits else "compiled"

    (package := tmp_path / "toy").mkdir()
    (package / "callee.py").write_text(CALLEE.format(2))
    (package / "caller.py").write_text(CALLER)
    assert run() == (20, "compiled")
    os.utime(package / "caller.py", (1e9, 1e9))
    assert run() == (20, "loaded")

    before = (package / "callee.py").stat()
    (package / "callee.py").write_text(CALLEE.format(3))
    os.utime(package / "callee.py", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert run() == (30, "compiled")

    for pattern, spoil in (
        ("*.nbi", lambda content: b""),
        ("*.nbc", lambda content: b""),
        ("*.nbc", lambda content: content[:900] + bytes(50) + content[950:]),
    ):
        (path,) = package.rglob(pattern)
        path.write_bytes(spoil(path.read_bytes()))
        assert run() == (30, "compiled")
    assert run() == (30, "loaded")
    assert run(NUMBA_CPU_NAME="generic") == (30, "compiled")
    assert run() == (30, "loaded")


def test_a_cache_that_cannot_be_written_is_copied(tmp_path, monkeypatch):
    (source := tmp_path / "toy" / "loops.py").parent.mkdir()
    source.write_text("")
    built = cache_folder.__wrapped__(source, "toy.loops")
    (built / "inner").mkdir()
    (built / "inner" / "cost.nbc").write_bytes(b"code")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr("os.access", lambda path, _: path != built)
    own = cache_folder.__wrapped__(source, "toy.loops")
    assert own.is_relative_to(tmp_path / "home")
    assert (own / "inner" / "cost.nbc").read_bytes() == b"code"


@pytest.fixture(autouse=True)
def beside_the_source(monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
