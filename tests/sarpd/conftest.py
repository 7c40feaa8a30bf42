import sys

import pytest

from sarpd.cli import main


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
