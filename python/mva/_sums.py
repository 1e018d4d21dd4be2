"""Weighted sums. The solver adds whole numbers, so a sum with decimals is scaled, exactly."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from ._values import Variable, number

_MOST_DECIMALS = 9
_BEYOND = 2 * 10**18  # the solver refuses sums that can reach half of this


def _exact(value: object, what: str) -> Fraction:
    """To 15 digits, as costs are, so that 0.1 + 0.2 is 0.3."""
    real = number(value, what)
    if isinstance(real, int):
        return Fraction(real)
    if math.isinf(real):
        raise ValueError(f"{what} is {real}")
    return Fraction(real) if real.is_integer() else Fraction(f"{real:.15g}")


def _amounts(variable: Variable, weight: Any) -> Iterable[tuple[Fraction, int | None]]:
    """Pairs of a weight, and the solver's value that it is for. None is for a multiple of the value itself."""
    what = f"the weight of {variable.name!r}"
    if isinstance(weight, Mapping):
        known_as = list(variable.positions) if variable.whole else range(len(variable.values))
        return [(_exact(amount, what), int(known_as[variable.position(value)])) for value, amount in weight.items()]
    factor = _exact(weight, what)
    if variable.whole:
        return [(factor, None)]
    if any(isinstance(value, str) for value in variable.positions):
        raise ValueError(f"{variable.name!r} has strings as values; in a sum, give it a dict of amounts by value")
    return [(factor * _exact(value, what), position) for value, position in variable.positions.items()]


def amounts_by_value(variable: Variable, weight: Any) -> list[float]:
    known_as = list(variable.positions) if variable.whole else range(len(variable.values))
    amounts = dict.fromkeys(known_as, Fraction(0))
    for amount, when in _amounts(variable, weight):
        for value in amounts if when is None else [when]:
            amounts[value] += amount * (int(value) if when is None else 1)
    return [float(amount) for amount in amounts.values()]


class Sum:
    def __init__(self, weights: Iterable[tuple[Variable, Any]]) -> None:
        terms = [(variable.name, *pair) for variable, weight in weights for pair in _amounts(variable, weight)]
        for name, amount, _ in terms:
            if 10**_MOST_DECIMALS % amount.denominator:
                raise ValueError(
                    f"in a sum, {name!r} adds {float(amount)}, which has more than {_MOST_DECIMALS} decimals; round it"
                )
        self._scale = math.lcm(*(amount.denominator for _, amount, _ in terms))
        self.terms = [(name, int(amount * self._scale), when) for name, amount, when in terms]
        for name, weight, _ in self.terms:
            if abs(weight) > _BEYOND:
                raise ValueError(f"a sum can pass 10^18, at {name!r}")

    def total(self, scaled: int) -> float:
        return scaled if self._scale == 1 else scaled / self._scale

    def limits(self, at_least: float | None, at_most: float | None) -> tuple[int, int]:
        low = self._scaled(-math.inf if at_least is None else at_least, "at_least")
        high = self._scaled(math.inf if at_most is None else at_most, "at_most")
        if low > high:
            raise ValueError(f"at_least is {at_least}, which is more than at_most, {at_most}")
        least, most = math.ceil(low), math.floor(high)
        return (least, most) if least <= most else (_BEYOND, _BEYOND)  # no total lies between them

    def _scaled(self, limit: float, what: str) -> Fraction:
        exact = _exact(max(-_BEYOND, min(number(limit, what), _BEYOND)), what) * self._scale
        return max(Fraction(-_BEYOND), min(exact, Fraction(_BEYOND)))
