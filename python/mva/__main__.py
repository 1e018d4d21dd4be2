"""The command mva-agent, which is a program inside this package."""

import os
import sys
from typing import NoReturn


def main() -> NoReturn:
    program = os.path.join(os.path.dirname(__file__), "mva-agent")
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
