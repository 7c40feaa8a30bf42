import json
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

from sarpd.cli import main

ROOT = Path(__file__).parents[2]
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run a command line in an empty folder. Returns its exit status, stdout and stderr."""

    def run_line(line):
        monkeypatch.setattr(sys, "argv", ["sarpd", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    return run_line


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
def wait_for():
    def wait(condition):
        for _ in range(3000):
            if value := condition():
                return value
            time.sleep(0.02)
        pytest.fail("what the test waited for never happened")

    return wait


@pytest.fixture
def cluster(tmp_path, start, wait_for):
    """A scheduler that lacks sarpd, and a way to start workers with it or without."""
    pytest.importorskip("distributed")
    bare = tmp_path / "bare"
    bare.mkdir()
    (bare / "sarpd.py").write_text("raise ModuleNotFoundError(\"No module named 'sarpd'\")")

    def start_dask(*arguments, has_sarpd):
        place = {"cwd": tmp_path} if has_sarpd else {"cwd": bare, "code": bare}
        return start("dask", *arguments, *LOOPBACK, output=subprocess.DEVNULL, **place)

    card = tmp_path / "scheduler.json"
    scheduler = start_dask("scheduler", "--port", 0, "--scheduler-file", card, has_sarpd=False)
    wait_for(lambda: card.exists() and card.read_text().endswith("}"))
    address = json.loads(card.read_text())["address"]
    return SimpleNamespace(
        address=address,
        scheduler=scheduler,
        add_worker=partial(start_dask, "worker", address, "--nthreads", 1, "--no-nanny"),
    )
