import json
import sys

import pytest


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
def saved_runs():
    def read(out):
        return {p.name: json.loads(p.read_text()) for p in sorted(out.glob("runs/*.json"))}

    return read
