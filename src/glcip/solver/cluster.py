"""One search, spread over the workers of a Dask cluster."""

import threading
from collections.abc import Callable
from contextlib import suppress

from glcip.model.run import Run
from glcip.solver import portfolio
from glcip.solver.cluster_dispatch import Dispatcher
from glcip.solver.methods import from_first_plan
from glcip.solver.scheduler import connect, worker_threads
from glcip.solver.warm_up import warm_up_engines

_WARM_UP_SECONDS = 30
# A scheduler that has stopped answering must not hold up the result.
_WITHDRAW_SECONDS = 2


class ClusterMethod:
    """A method that searches on the cluster at `address`, while `beside` runs on this machine.

    Making one connects, or raises InputError. It serves any number of runs, until it is closed.
    """

    def __init__(self, address: str, beside: Callable[[Run], None] = portfolio.heuristic) -> None:
        self._client, self._beside = connect(address), beside
        self._threads = worker_threads(self._client)
        self._warm_up_workers()

    def __call__(self, run: Run) -> None:
        from_first_plan(self._solve)(run)

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_WITHDRAW_SECONDS)

    def _warm_up_workers(self) -> None:
        """Busy workers are not waited for: they compile when their first subtree arrives."""
        from distributed import as_completed

        client = self._client
        warming = [
            client.submit(_warm_up, workers=[worker], allow_other_workers=True, pure=False)
            for worker in client.nthreads()
        ]
        with suppress(TimeoutError):
            list(as_completed(warming, loop=client.loop, timeout=_WARM_UP_SECONDS))

    def _solve(self, run: Run) -> None:
        errors: list[BaseException] = []

        def search() -> None:
            try:
                Dispatcher(self._client, run, self._threads).search()
            except BaseException as error:
                errors.append(error)
                run.limits.stop()

        searcher = threading.Thread(target=search, name="glcip-dispatch", daemon=True)
        searcher.start()
        try:
            self._beside(run)
            while searcher.is_alive() and not run.is_over():
                searcher.join(0.05)
        except BaseException:
            run.limits.stop()
            raise
        finally:
            searcher.join(_WITHDRAW_SECONDS)
        if errors:
            raise errors[0]


def _warm_up() -> None:
    warm_up_engines()
