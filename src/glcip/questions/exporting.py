"""A question as a model for another solver."""

from collections.abc import Mapping

from glcip.engines.mip.mip_options import require_model_name
from glcip.engines.noise.pessimism import with_margin
from glcip.errors import InputError
from glcip.io.files import FilePath, require_writable
from glcip.model.instance import Instance
from glcip.model.numbers import Number
from glcip.model.problem import checked_gamma
from glcip.model.shares import Share
from glcip.questions.expected.settings import require_thresholds
from glcip.questions.margin import margin_of
from glcip.questions.request import Request
from glcip.solver.arguments import Effort


def export(
    instance: Instance,
    path: FilePath,
    *,
    alpha: Share | None = None,
    gamma: Number = 1.0,
    budget: Number | None = None,
    margin: Share | None = None,
    group: str | None = None,
    group_alpha: Mapping[str, Share] | None = None,
    rounds: int | None = None,
) -> tuple[str, ...]:
    """Write a complete integer program, as `.lp` or `.mps`, whose optimum is that of `solve`.

    Nothing is solved. Returned is what the model's user should beware of, a sentence each.

    >>> import glcip, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     glcip.export(glcip.generate(nodes=20, degree=4), f"{folder}/model.lp", alpha=0.5)
    ()
    """
    from glcip.engines.mip.model_files import write_complete

    require_thresholds(instance, "export")
    require_model_name(path)
    require_writable(path)
    if group is not None and budget is not None:
        raise InputError("groups under a budget have two objectives, and a model holds one")
    request = Request(
        alpha=alpha, gamma=gamma, budget=budget, group=group, group_alpha=group_alpha, rounds=rounds
    )
    cautions = []
    request.settings(instance, Effort())
    if margin is not None:
        variant = with_margin(instance, margin_of(margin), checked_gamma(gamma))
        instance = variant.instance
        if not variant.is_exact:
            cautions.append(
                "The raised thresholds were rounded up, so the model asks a little more."
            )
    scaled = None if budget is None else request.scaled_budget(instance)
    return (*cautions, *write_complete(request.problem(instance), scaled, path))
