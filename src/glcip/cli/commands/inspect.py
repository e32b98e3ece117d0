import json
from dataclasses import asdict

from glcip.cli.options.common import AsJson
from glcip.cli.options.source import InputOptions

EXAMPLE = "examples/edges.csv --nodes examples/people.csv"


def command(source: InputOptions, as_json: AsJson = False) -> None:
    """Show how a file is understood, before anything is solved. It needs no thresholds."""
    from glcip.io.inspection import inspect

    found = inspect(source.file, **source.keywords())
    print(json.dumps(asdict(found)) if as_json else found)
