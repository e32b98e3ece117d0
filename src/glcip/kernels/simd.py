"""Value types that kernels hold in registers, and operations on them written in LLVM's IR.

LLVM's portable vectors become whatever SIMD instructions the processor has.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic, models, register_model

_LAYOUTS: dict[str, Any] = {}


class _Register(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name)


@register_model(_Register)
class _RegisterModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Register) -> None:
        super().__init__(manager, kind, _LAYOUTS[kind.name])


def register(name: str, layout: Any) -> Any:
    """The Numba type of values that have this LLVM type."""
    _LAYOUTS[name] = layout
    return _Register(name)


def operation(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function that emits IR for its arguments callable from kernels."""

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            arguments = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(signature.args, values, strict=True)
            ]
            return emit(builder, *arguments)

        typers: list[Callable[..., Any]] = [
            lambda _, a: (signature, generate),
            lambda _, a, b: (signature, generate),
            lambda _, a, b, c: (signature, generate),
        ]
        typer = typers[len(signature.args) - 1]
        typer.__name__, typer.__module__ = emit.__name__, emit.__module__
        return intrinsic(typer)

    return decorate
