"""The `sarpd` command."""

import io
import sys

import click

from sarpd.cli.commands import sarpd
from sarpd.cli.studies import COMMANDS
from sarpd.core.errors import InputError

BAD_INPUT = 2
INTERRUPTED = 130

for command in COMMANDS:
    sarpd.add_command(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # names come from users' files
    try:
        sys.exit(sarpd.main(prog_name="sarpd", standalone_mode=False))
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(BAD_INPUT)
    except click.ClickException as error:
        error.show()
        sys.exit(BAD_INPUT)
    except click.Abort:
        sys.exit(INTERRUPTED)
