"""The command mva-agent, which is a program inside this package."""

import os
import sys
from typing import NoReturn

from . import _native


def main() -> NoReturn:
    # After `pip install -e`, this file stays in the checkout, and what was built lies elsewhere.
    program = os.path.join(os.path.dirname(_native.__file__), "mva-agent")
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
