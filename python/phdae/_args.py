"""Further arguments for the model's functions and the events, as `args` gives them."""
from __future__ import annotations

from typing import Any

from ._arguments import Function, is_compiled


def as_tuple(args: Any) -> tuple[object, ...]:
    try:
        return () if args is None else tuple(args)
    except TypeError:
        raise TypeError(f"args must be a tuple, such as ({args!r:.200},)") from None


def with_args(function: Function | None, args: tuple[object, ...]) -> Function | None:
    if not args or not callable(function):
        return function
    if is_compiled(function):
        raise TypeError("a compiled function takes no args; compile their values into it")
    return _Bound(function, args)


class _Bound:
    def __init__(self, function: Function, args: tuple[object, ...]) -> None:
        self.function, self.args = function, args

    def __call__(self, *first: object) -> Any:
        return self.function(*first, *self.args)
