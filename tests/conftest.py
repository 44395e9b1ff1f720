import signal

import pytest

from tests.browsers import launch, open_page  # noqa: F401 (fixtures)

# A shell ignores Ctrl-C in what it runs in the background, and the commands under test would too.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def own_sea_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ISLANDNET_SEA_CACHE", str(tmp_path_factory.mktemp("sea")))
        yield
