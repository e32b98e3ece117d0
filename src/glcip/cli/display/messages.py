"""What the library logs, on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from glcip.wording import printable


class _Printer(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._has_announced_compiling = False

    def emit(self, record: logging.LogRecord) -> None:
        if record.name == "glcip.compiling":
            if self._has_announced_compiling:
                return
            self._has_announced_compiling = True
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        lines = map(printable, record.getMessage().splitlines())
        print(prefix + "\n".join(lines), file=sys.stderr, flush=True)


@contextmanager
def printing_messages() -> Iterator[None]:
    log, printer = logging.getLogger("glcip"), _Printer()
    log.addHandler(printer)
    logging.getLogger("glcip.compiling").setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(printer)
        for name in ("glcip.compiling", "glcip.scip"):
            logging.getLogger(name).setLevel(logging.NOTSET)


def show_scip_log() -> None:
    logging.getLogger("glcip.scip").setLevel(logging.INFO)
