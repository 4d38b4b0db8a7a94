import subprocess
import sys
import textwrap

import bifil
import numpy as np
import pytest


@pytest.fixture
def rectangle():
    """8 by 6. Its last corner closes a loop from radius 4 to 5, and then its centre comes."""
    return bifil.build([[4, 3], [0, 0], [8, 0], [8, 6], [0, 6]], [2, 0, 0, 0, 1])


@pytest.fixture
def cloud():
    random = np.random.default_rng(1)
    return random.random((120, 3)), random.random(120)


@pytest.fixture
def stream():
    random = np.random.default_rng(2)
    return random.random((700, 2)), np.sort(random.random(700))


@pytest.fixture
def python(tmp_path):
    """Runs a script in a new interpreter, which must succeed, and gives its output."""

    def run(script):
        command = [sys.executable, "-c", textwrap.dedent(script)]
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, timeout=120, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
