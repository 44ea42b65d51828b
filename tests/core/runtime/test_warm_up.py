"""No kernel is compiled or loaded within a time limit."""

import subprocess
import sys

from l2o.solver.planning.warm_up import warm_up
from tests.support import ROOT

PROBE = """
import gc
from numba.extending import is_jitted
import l2o
from l2o.research.benchmarks.shaped_families import pallets
from l2o.solver.planning.warm_up import warm_up_for

def signatures():
    kernels = [each for each in gc.get_objects() if is_jitted(each)]
    return {(kernel.__name__, str(given)) for kernel in kernels for given in kernel.signatures}

families = [
    ("benchmark", {}), ("small", {}), ("weighted", {}), ("loss-uniform", {}), ("freight", {}),
    ("opposed-month", {}), ("opposed-busy", {"use_share": 0.3}), ("many-types", {"lanes": 4}),
    ("large-items", {"lanes": 2, "use_share": 0.3}),
]
instances = [l2o.generate(family, scenarios=4, **options) for family, options in families]
for instance in [*instances, pallets(0, days=4, pieces=200)]:
    warm_up_for(instance)
    l2o.load_model()
    before = signatures()
    assert before
    for method in ("auto", "exact", "hedging", "rounding", "mean"):
        l2o.plan(instance, method, time_limit=0.3)
    for name, _ in signatures() - before:
        print(instance.name, name)
"""


def test_the_warm_up_covers_every_signature():
    done = subprocess.run([sys.executable, "-c", PROBE], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_loading_the_kernels_neither_imports_scipy_nor_spoils_it():
    warm_up()  # so that they are in the cache
    probe = (
        "import sys; from l2o.solver.planning.warm_up import warm_up; warm_up(); "
        "assert 'scipy.linalg' not in sys.modules; import scipy.linalg.cython_blas"
    )
    done = subprocess.run([sys.executable, "-c", probe], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
