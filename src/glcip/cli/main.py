"""The entry point: gathers the commands, and turns bad input into a message and exit code 2."""

import atexit
import gc
import importlib
import io
import os
import pkgutil
import sys
import threading
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from glcip import __version__
from glcip.cli import commands
from glcip.cli.display.messages import printing_messages
from glcip.cli.options.groups import expand_groups
from glcip.errors import InputError
from glcip.memory import is_out_of_memory, spare_address_space
from glcip.wording import printable

_OBJECTS_PER_COLLECTION = 50_000


class _PlainFlags:
    """Typer would show each flag as if it took a value, `<bool>`."""

    def get_params(self, context: Any) -> Any:
        parameters = super().get_params(context)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = " "
        return parameters


class _Command(_PlainFlags, TyperCommand):
    pass


class _Group(_PlainFlags, TyperGroup):
    pass


app = typer.Typer(
    cls=_Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    epilog="Example: glcip examples && glcip solve examples/small-world.txt --alpha 50%",
)

for name in sorted(
    (found.name for found in pkgutil.iter_modules(commands.__path__)),
    key=lambda name: (name != "solve", name),
):
    module = importlib.import_module(f"{commands.__name__}.{name}")
    register = app.command(
        name, cls=_Command, epilog=f"Example: glcip {name} {module.EXAMPLE}".strip()
    )
    register(expand_groups(module.command))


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
        with printing_messages():
            app(arguments, prog_name="glcip")
    except InputError as error:
        print(f"error: {printable(error)}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        print("error: this does not fit in the memory available", file=sys.stderr)
        sys.exit(2)


def script() -> None:
    """The installed command, which does not wait for an engine that is slow to stop."""
    spare_address_space()
    # Imports make many objects and no garbage; nor is any worth collecting on the way out.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(
            stream, io.TextIOWrapper
        ):  # perhaps in a code page that lacks a label's letters
            stream.reconfigure(errors="backslashreplace")
    try:
        main()
    except SystemExit as ended:
        if any(thread.name == "glcip-solve" for thread in threading.enumerate()):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(ended.code if isinstance(ended.code, int) else 0)
        raise
