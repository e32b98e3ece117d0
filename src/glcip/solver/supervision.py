"""Running a method in the background, so that the caller's thread can report and take Ctrl-C."""

import threading
import time
from collections.abc import Callable

from glcip.model.run import Limits

_TICK_SECONDS = 0.1
# An engine that is inside a long call when told to stop is left to end by itself after this.
_GRACE_SECONDS = 0.4


def supervise(work: Callable[[], None], limits: Limits, tick: Callable[[], None]) -> bool:
    """Do the work within the limits, and raise what it raises. Returns whether Ctrl-C ended it."""
    errors: list[BaseException] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    worker = threading.Thread(target=guarded, name="glcip-solve")
    interrupted = False
    try:
        worker.start()
        while (
            not finished.wait(min(_TICK_SECONDS, limits.seconds_left())) and limits.seconds_left()
        ):
            tick()
    except KeyboardInterrupt:
        interrupted = True
    finally:
        deadline = time.perf_counter() + _GRACE_SECONDS
        # Repeated, since a solver that is just starting can miss the signal.
        while not finished.is_set() and time.perf_counter() < deadline:
            limits.stop()
            finished.wait(0.05)
    if finished.is_set():
        worker.join()
    if errors:
        raise errors[0]
    return interrupted
