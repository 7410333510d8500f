from contextlib import ExitStack

import pytest

from tests.release.reader import Reader
from tests.release.releases import RELEASES, NotInHistory, install


@pytest.fixture(scope="session", params=RELEASES)
def release(request):
    try:
        return install(request.param)
    except NotInHistory as error:
        message = str(error)
    pytest.fail(message, pytrace=False)


@pytest.fixture(scope="session")
def reader(release):
    return Reader(release)


@pytest.fixture(autouse=True)
def own_state_folder(tmp_path, monkeypatch):
    """The CLI keeps notes of unanswered writes, which do not belong in the home of whoever runs the tests."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack
