import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture
def start():
    """Starts a Python module as a process, which is killed when the test ends."""
    started = []

    def start_module(*arguments, cwd=None, output=subprocess.PIPE, code=ROOT):
        process = subprocess.Popen(
            [sys.executable, "-m", *map(str, arguments)],
            stdout=output,
            stderr=output,
            text=True,
            cwd=cwd,
            env=os.environ | {"PYTHONPATH": str(code)},
        )
        started.append(process)
        return process

    yield start_module
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `sarpd` in this process, and returns its exit status, output and errors."""
    from sarpd.cli import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["sarpd", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def wait_for():
    def wait(condition):
        for _ in range(3000):
            if value := condition():
                return value
            time.sleep(0.02)
        pytest.fail("what the test waited for never happened")

    return wait


@pytest.fixture
def saved_runs():
    def read(out):
        return {p.name: json.loads(p.read_text()) for p in sorted(out.glob("runs/*.json"))}

    return read
