"""The entry point: gathers the commands, and turns bad input into a message and exit code 2."""

import importlib
import os
import pkgutil
import sys
import threading
from typing import Annotated

import typer

from glcip import __version__
from glcip.cli import commands
from glcip.cli.options.groups import expand_groups
from glcip.errors import InputError
from glcip.wording import printable

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

for name in sorted(
    (module.name for module in pkgutil.iter_modules(commands.__path__)),
    key=lambda name: (name != "solve", name),
):
    app.command(name)(expand_groups(importlib.import_module(f"{commands.__name__}.{name}").command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"glcip {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Whom to incentivise, and by how much, so that adoption spreads at least cost."""


def main(arguments: list[str] | None = None) -> None:
    try:
        app(arguments, prog_name="glcip")
    except InputError as error:
        print(f"error: {printable(error)}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("error: this does not fit in the memory available", file=sys.stderr)
        sys.exit(2)


def script() -> None:
    """The installed command, which does not wait for an engine that is slow to stop."""
    try:
        main()
    except SystemExit as ended:
        if any(thread.name == "glcip-solve" for thread in threading.enumerate()):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(ended.code if isinstance(ended.code, int) else 0)
        raise
