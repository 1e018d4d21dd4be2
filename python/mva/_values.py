"""The user's names, values and numbers, as the solver takes them."""

import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import Any

from . import _native


def plain(value: object) -> str | float | None:
    """As a built-in string, truth value or number. None if it is none of them."""
    if type(value) in (int, str, float, bool):
        return value  # type: ignore[return-value]
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    # NumPy's truth values, and its arrays of no dimension.
    if getattr(value, "shape", None) == () and hasattr(value, "item") and not hasattr(value, "mask"):
        item = value.item()
        return item if type(item) in (int, str, float, bool) else None
    return None


def number(value: object, what: str) -> float:
    result = plain(value)
    if result is None or isinstance(result, str):
        raise ValueError(f"{what} is {value!r}, which is not a number")
    if result != result:
        raise ValueError(f"{what} is NaN")
    return result


def name_of(name: object, what: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"{what} must be a string, not {name!r}")
    if not name or "\0" in name or name.encode(errors="replace").decode() != name:
        raise ValueError(f"{what} cannot be {name!r}")
    return str.__str__(name)


def unknown(what: str, word: object, known: Iterable[str]) -> ValueError:
    from difflib import get_close_matches  # slow to import

    near = get_close_matches(str(word), list(islice(known, 10_000)), n=1)
    return ValueError(f"unknown {what} {word!r}" + (f"; did you mean {near[0]!r}?" if near else ""))


class Variable:
    __slots__ = ("name", "positions", "values", "whole")

    def __init__(self, name: str, values: Iterable[Any]) -> None:
        self.name = name
        if isinstance(values, str | bytes) or not isinstance(values, Iterable):
            raise TypeError(f"the values of {name!r} must be a list, a range or an array, not {values!r}")
        if isinstance(values, set | frozenset):
            raise TypeError(f"the values of {name!r} need an order, which a set lacks; give sorted(values)")
        self.values = tuple(islice(values, _native.MOST_VALUES + 1))
        self.positions: dict[str | float, int] = {}
        for value in self.values:
            key = self._check(value)
            if key in self.positions:
                raise ValueError(f"variable {name!r} has the value {value!r} twice")
            self.positions[key] = len(self.positions)
        self.whole = all(type(key) is int for key in self.positions)

    def _check(self, value: object) -> str | float:
        key = plain(value)
        if key is None:
            raise ValueError(f"variable {self.name!r} has the value {value!r}, which is neither a number nor a string")
        if isinstance(key, str):
            usable = key.encode(errors="replace").decode() == key
        else:
            usable = abs(key) < 2**63 if isinstance(key, int) else math.isfinite(key)
        if not usable:
            raise ValueError(f"variable {self.name!r} cannot have the value {value!r}")
        return key

    def position(self, value: object) -> int:
        key = plain(value)
        if key is None or key not in self.positions:
            raise ValueError(f"variable {self.name!r} has no value {value!r}")
        return self.positions[key]
