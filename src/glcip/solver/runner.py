"""What every question shares: its limits, Ctrl-C, progress reports, and how it ended."""

import threading
import time
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple, Protocol, TypeVar

from glcip.engines.limits import Limits
from glcip.memory import is_out_of_memory
from glcip.solver.arguments import Effort
from glcip.solver.methods import Method, method_named

_TICK_SECONDS = 0.1
# An engine that is inside a long call when told to stop is left to end by itself after this.
_GRACE_SECONDS = 0.4
# Building the answer takes a few cascades, as setting up did. Where that took this long, a multiple
# of it is kept back from the time limit.
_SLOW_SETUP_SECONDS, _ANSWER_TO_SETUP = 0.1, 1.5

Answer = TypeVar("Answer", covariant=True)
News = TypeVar("News", covariant=True)


class Ending(NamedTuple):
    seconds: float
    interrupted: bool = False
    out_of_memory: bool = False


class Question(Protocol[Answer, News]):
    def work(self, method: Method) -> None:
        """Work until the question is answered, or its limits are reached."""

    def progress(self, seconds: float) -> News:
        """Where it stands, while another thread works on it."""

    def answer(self, ending: Ending) -> Answer: ...


def ask(
    pose: Callable[[Limits], Question[Answer, News]],
    effort: Effort,
    on_progress: Callable[[News], None] | None = None,
) -> Answer:
    """Work on a question in the background, so that this thread can report and take Ctrl-C."""
    with closing(method_named(effort.method, effort.mip, effort.scheduler)) as method:
        method.warm_up()
        limits = effort.limits()
        question = pose(limits)
        if (setting_up := limits.elapsed()) > _SLOW_SETUP_SECONDS:
            limits.seconds -= min(_ANSWER_TO_SETUP * setting_up, limits.seconds / 2)

        def report() -> None:
            if on_progress:
                on_progress(question.progress(limits.elapsed()))

        interrupted = out_of_memory = False
        try:
            interrupted = _supervise(lambda: question.work(method), limits, report)
        except Exception as error:
            if not is_out_of_memory(error):
                raise
            out_of_memory = True  # leaving this block frees what the engines held
        return question.answer(Ending(round(limits.elapsed(), 4), interrupted, out_of_memory))


def _supervise(work: Callable[[], None], limits: Limits, tick: Callable[[], None]) -> bool:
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
        while worker.is_alive() and not finished.is_set() and time.perf_counter() < deadline:
            limits.stop()
            finished.wait(0.05)
    if finished.is_set():
        worker.join()
    if errors:
        raise errors[0]
    return interrupted
