"""Reads one JSON line for each formula, [text, assignments], and prints what CPython makes of each assignment."""

import functools
import json
import math
import operator
import sys
import textwrap

NAMES = {"math": math}
if sys.version_info >= (3, 12):  # which compensates for rounding in sum()
    NAMES["sum"] = lambda items, start=0: functools.reduce(operator.add, items, start)

for line in sys.stdin:
    text, assignments = json.loads(line)
    body = text if "return" in text else f"return ({text})"
    space = dict(NAMES)
    exec(f"def run({', '.join(f'x{v}' for v in range(len(assignments[0])))}):\n{textwrap.indent(body, ' ')}", space)
    prices = []
    for values in assignments:
        try:
            prices.append(repr(float(space["run"](*values) + 0)))
        except Exception:
            prices.append("nan")
    print(*prices)
