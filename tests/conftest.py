import pytest

from sirtui.solve import jit_policy, ode


@pytest.fixture(autouse=True, scope="session")
def _compiled_engine(pytestconfig):
    """Single solves move to it once it is loaded. Loading it first keeps that from happening within a test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(pytestconfig.cache.mkdir("compiled")))
        jit_policy.compiled(ode.KERNEL)


@pytest.fixture(autouse=True)
def _own_home(tmp_path_factory, pytestconfig, monkeypatch):
    """No test reads or writes the real user's settings or state. Compiled code is shared, as it is slow to make."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(pytestconfig.cache.mkdir("compiled")))
