"""What a page says of seeds under a random model."""

from glcip.errors import InputError
from glcip.explain.outcomes import Outcomes, outcomes_of
from glcip.explain.report.group_data import clipped
from glcip.explain.report.sections import Histogram, Section
from glcip.explain.report.subject import Subject, csv_of, origin_of
from glcip.explain.simulation import Simulation
from glcip.model import expectation
from glcip.model.instance import Instance
from glcip.model.result import Result
from glcip.questions.expected.check import check_expected
from glcip.questions.expected.settings import model_settings
from glcip.wording import percent

_LIKELIEST = 12


def about_expectation(instance: Instance, result: Result, seed: int) -> Subject:
    outcomes = outcomes_of(instance, result, model_settings(result.settings), seed=seed)
    if not check_expected(instance, result):
        raise InputError("the plan does not do what the result claims; glcip check says how")
    words = expectation.assurances(result)
    if expectation.bound_claimed(result):
        words.append("This page ran the plan's cascades anew, but takes that bound on trust.")
    return Subject(
        outcomes.instance,
        Simulation(**outcomes.trace_fields()),
        result.settings,
        expectation.answer(result),
        words,
        origin_of(result),
        csv_of(outcomes.instance, result),
        [_spread(outcomes)],
        has_target=False,
    )


def _spread(outcomes: Outcomes) -> Section:
    others = outcomes.chances(len(outcomes.seeds) + _LIKELIEST)[len(outcomes.seeds) :]
    return Section(
        "outcomes",
        "How much is left to chance",
        str(outcomes).splitlines()[1:],
        Histogram(f"{outcomes.counted} reached", outcomes.histogram(), outcomes.target),
        ("likeliest to adopt unpaid", "chance"),
        [(clipped(row.node), percent(row.chance)) for row in others if row.chance],
    )
