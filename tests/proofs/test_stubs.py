"""A rename must not leave a stub of `tests/stubs.py` aimed at nothing."""

from pkgutil import resolve_name

import pytest

from tests.stubs import STUBS
from tests.support import ROOT


@pytest.mark.parametrize("name", STUBS)
def test_a_stub_names_code_and_tests_that_exist(name):
    stub = STUBS[name]
    assert resolve_name(stub.target) is not None
    assert (ROOT / stub.tests.split()[0]).exists()
