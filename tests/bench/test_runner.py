from dataclasses import replace

import pytest

import glcip
from glcip.bench import child
from glcip.bench import local_runs as runner
from glcip.bench.jobs import Job, Key, Settings

psutil = pytest.importorskip("psutil")

INSTANCE = glcip.generate("small-world", nodes=20, degree=4)
SETTINGS = Settings(0.5, 1.1, "auto", time_limit=0.2)
JOB = Job(Key("net", INSTANCE.fingerprint, SETTINGS, glcip.__version__), INSTANCE)


def test_a_hung_run_is_killed_and_the_next_gets_a_new_process(monkeypatch):
    jobs, others = runner.Runner(), psutil.Process().children()
    try:
        assert jobs.run(JOB).result
        [solver] = set(psutil.Process().children()) - set(others)
        allowance = runner._allowance

        def freeze_at_the_start(job):
            solver.suspend()
            return allowance(job)

        endless = SETTINGS._replace(method="heuristic", alpha=1.0)
        with monkeypatch.context() as patch:
            patch.setattr(runner, "GRACE_SECONDS", 0.1)
            patch.setattr(runner, "_allowance", freeze_at_the_start)
            hung = jobs.run(Job(JOB.key._replace(settings=endless), INSTANCE))
        assert hung.outcome.error.startswith("hung")
        assert not solver.is_running()
        assert jobs.run(JOB).result
    finally:
        jobs.close()


@pytest.mark.parametrize(
    ("error", "cause"),
    [(MemoryError(), "ran out of memory"), (KeyError(3), "crashed: KeyError: 3")],
)
def test_an_error_in_the_solver_becomes_a_failure(monkeypatch, error, cause):
    def solve(*_, **__):
        raise error

    monkeypatch.setattr(child, "solve", solve)
    assert child._outcome(INSTANCE, SETTINGS).error == cause


def test_a_plan_that_fails_its_check_is_no_result(monkeypatch):
    wrong = replace(glcip.solve(INSTANCE, **SETTINGS._asdict()), plan=())
    monkeypatch.setattr(child, "solve", lambda *_, **__: wrong)
    assert "fails its check" in child._outcome(INSTANCE, SETTINGS).error
