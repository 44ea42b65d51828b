import pytest

from tests.app.web.serving import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("workspace"))
    yield started
    started.kill()
