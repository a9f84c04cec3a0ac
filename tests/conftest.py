import pytest


@pytest.fixture(autouse=True)
def _own_home(tmp_path_factory, pytestconfig, monkeypatch):
    """No test reads or writes the real user's settings or state. Compiled code is shared, as it is slow to make."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(pytestconfig.cache.mkdir("compiled")))
