import pytest

from tests.app.web.serving import Server


@pytest.fixture(scope="session")
def running_server(tmp_path_factory):
    """In a folder that was there before it, and that all can read."""
    folder = tmp_path_factory.mktemp("workspace")
    folder.chmod(0o755)
    started = Server(folder)
    yield started
    started.kill()


@pytest.fixture
def server(running_server):
    """It is left empty, so that no worker goes on with a report that nobody will read."""
    yield running_server
    if running_server.process.poll() is not None:
        running_server.start()
    for setup in running_server.get("/setups"):
        running_server.call("DELETE", f"/setups/{setup['id']}")
