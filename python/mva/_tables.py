"""Arrays, lists, dicts and callables as flat tables, whose last variable changes fastest."""

import math
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from . import _native
from ._values import Variable, number, plain

_EXACT = 2**53  # up to here, a double holds every whole number


def as_cost(value: object, what: Callable[[], str]) -> float:
    """`what` is asked only for an error."""
    cost = plain(value)
    if cost is None or isinstance(cost, str):
        cost = number(value, what())
    if isinstance(cost, int) and abs(cost) > _EXACT and (abs(cost) >= 2**63 or int(float(cost)) != cost):
        raise ValueError(f"{what()} is {cost}, which has too many digits to be exact; write infinity to forbid")
    return cost


def check_cost(cost: float, forbidden: float, what: str) -> None:
    if math.isnan(cost):
        raise ValueError(f"{what} is NaN")
    if cost == -forbidden:
        aim = "minimises" if forbidden > 0 else "maximises"
        raise ValueError(f"{what} is {cost}, but the problem {aim}; only {forbidden} can forbid")


class Table:
    def __init__(self, scope: Sequence[Variable], forbidden: float) -> None:
        self._scope = scope
        self._forbidden = forbidden
        self._shape = tuple(len(variable.values) for variable in scope)
        self._size = math.prod(self._shape)
        if self._size > _native.MOST_ENTRIES:
            raise ValueError(
                f"{self} would have {self._size} entries, past the limit of {_native.MOST_ENTRIES}; "
                "write it as smaller ones, or with add_sum"
            )

    def __str__(self) -> str:
        return f"the table of ({', '.join(variable.name for variable in self._scope)})"

    def of_costs(self, costs: Any, default: float | None) -> Any:
        """A buffer of doubles."""
        flat: Any
        if isinstance(costs, Mapping):
            flat = self._listed(costs.items(), 0 if default is None else default)
        elif default is not None:
            raise ValueError(f"{self}: default is for costs in a dict")
        elif hasattr(costs, "__array__"):
            flat = self._of_numpy(costs)
        elif callable(costs):
            flat = self._in_order(self._calls(costs))
        else:
            flat = self._in_order(self._flatten(costs, 0))
        if (flaw := _native.find_flaw(flat, -self._forbidden)) is not None:
            check_cost(flat[flaw], self._forbidden, self._cost_at(flaw))
        return flat

    def of_constraint(self, allowed: Any) -> Any:
        if hasattr(allowed, "__array__"):
            import numpy

            mask = self._shaped(allowed)
            if mask.dtype != bool:
                raise ValueError(f"{self}: an array of what is allowed must be of bool, not of {mask.dtype}")
            return numpy.where(mask, 0.0, self._forbidden).ravel()
        if callable(allowed):
            return array("d", (self._verdict(answer, at) for at, answer in enumerate(self._calls(allowed))))
        if isinstance(allowed, str | Mapping) or not isinstance(allowed, Iterable):
            raise TypeError(f"{self}: what is allowed must be a callable, an array or tuples, not {allowed!r}")
        return self._listed(((values, 0) for values in allowed), self._forbidden)

    def _verdict(self, answer: object, index: int) -> float:
        if answer is None:  # a forgotten return would forbid everything
            raise ValueError(f"the constraint on {self._tuple_at(index)} returned None, not True or False")
        return 0.0 if answer else self._forbidden

    def _tuple_at(self, index: int) -> str:
        pairs = []
        for variable in reversed(self._scope):
            index, position = divmod(index, len(variable.values))
            pairs.append(f"{variable.name}={variable.values[position]!r}")
        return f"({', '.join(reversed(pairs))})"

    def _cost_at(self, index: int) -> str:
        return f"the cost of {self._tuple_at(index)}"

    def _calls(self, function: Callable[..., object]) -> list[object]:
        # Not lazily: a StopIteration of the user's would pass for the end.
        return [function(*values) for values in product(*(variable.values for variable in self._scope))]

    def _in_order(self, costs: Iterable[object]) -> "array[float]":
        flat = array("d")
        for cost in costs:
            flat.append(as_cost(cost, lambda: self._cost_at(len(flat))))
        return flat

    def _flatten(self, nested: Any, axis: int) -> Iterator[object]:
        is_list = isinstance(nested, list | tuple | range | array) or getattr(nested, "ndim", 0) > 0
        if axis == len(self._shape) and not is_list:
            yield nested
        elif axis < len(self._shape) and is_list and len(nested) == self._shape[axis]:
            for item in nested:
                yield from self._flatten(item, axis + 1)
        else:
            found = f"a list of {len(nested)}" if is_list else repr(nested)
            raise ValueError(f"{self} must have the shape {self._shape}, but has {found} at depth {axis}")

    def _listed(self, entries: Iterable[tuple[object, object]], default: float) -> "array[float]":
        flat = array("d", [as_cost(default, lambda: f"the default of {self}")]) * self._size
        for key, cost in entries:
            values = key if isinstance(key, tuple | list) else (key,)
            if len(values) != len(self._scope):
                raise ValueError(f"{self} takes tuples of {len(self._scope)} values, not {key!r}")
            index = 0
            for variable, value in zip(self._scope, values, strict=True):
                index = index * len(variable.values) + variable.position(value)
            flat[index] = as_cost(cost, lambda: self._cost_at(index))  # noqa: B023
        return flat

    def _shaped(self, given: Any) -> Any:
        import numpy

        if hasattr(given, "mask") and not callable(given.mask) and given.mask.any():
            raise ValueError(f"{self} has masked entries; fill them")
        table = numpy.asarray(given)
        if table.shape != self._shape:
            raise ValueError(f"{self} must have the shape {self._shape}, not {table.shape}")
        # pandas: going by position would silently ignore the labels.
        for axis, (variable, labels) in enumerate(zip(self._scope, getattr(given, "axes", ()), strict=False)):
            if set(labels) == set(variable.values) and tuple(labels) != variable.values:
                table = table.take([labels.get_loc(value) for value in variable.values], axis)
            elif tuple(labels) not in (variable.values, tuple(range(len(labels)))):
                raise ValueError(f"{self} has the labels {list(labels)} for {variable.name!r}, not its values")
        return table

    def _of_numpy(self, given: Any) -> Any:
        import numpy

        table = self._shaped(given).ravel()
        kind = table.dtype.kind
        if kind not in "biuf" or (kind in "iu" and (table.max() > _EXACT or table.min() < -_EXACT)):
            return self._in_order(table.tolist())
        return numpy.require(table, numpy.float64, ["C", "A"])
