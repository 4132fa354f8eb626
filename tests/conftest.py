import os
import subprocess
import sys

import pytest

import cdbow


def pytest_sessionfinish(session):
    """CI installs everything, so there a skipped test is a missing install step."""
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("CDBOW_REQUIRE_ALL") == "1":
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def default():
    return cdbow.Normalizer()


@pytest.fixture(scope="session")
def python():
    """Run code in a new interpreter, and return what it printed."""

    def run(code, **environment):
        done = subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment
        )
        assert done.returncode == 0, done.stderr
        assert done.stderr == ""
        return done.stdout

    return run
