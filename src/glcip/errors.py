"""The one error that users are meant to see."""

import os


class InputError(ValueError):
    """Bad input or usage. The message names the file, the line and the cause where known."""

    def __init__(
        self, cause: str, path: str | os.PathLike[str] | None = None, line: int | None = None
    ) -> None:
        place = [] if path is None else [os.fspath(path)]
        if line is not None:
            place.append(f"line {line}")
        super().__init__(f"{', '.join(place)}: {cause}" if place else cause)
