#!/usr/bin/env python3
"""Tests the random tester: plants one small error in each technique, and expects the tester to find every one.

All errors go into one copy of the sources, each behind a switch, so one build serves. The checkout is not changed.
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

from planted_errors import ERRORS

SOURCE = Path(__file__).resolve().parents[2]

SWITCH = """#include <cstdlib>
inline bool planted(int number) {
  static const int chosen = std::atoi(std::getenv("MVA_PLANTED"));
  return number == chosen;
}
"""


def planted_sources():
    """Each changed file's text, and the errors' names in the order of their numbers."""
    texts, names = {}, []
    for file, errors in ERRORS.items():
        text = (SOURCE / file).read_text()
        for name, right, wrong in errors:
            if text.count(right) != 1:
                sys.exit(f"{file} must hold this exactly once, for '{name}': {right}")
            text = text.replace(right, wrong.replace("PLANTED", f"planted({len(names)})"))
            names.append(name)
        texts[file] = text
    return texts, names


def build(work, texts):
    listed = subprocess.check_output(["git", "ls-files", "-co", "--exclude-standard"], cwd=SOURCE, text=True)
    contents = {file: (SOURCE / file).read_bytes() for file in listed.splitlines() if (SOURCE / file).exists()}
    contents |= {file: text.encode() for file, text in {**texts, "planted.hpp": SWITCH}.items()}
    for copy in (work / "source").rglob("*.[ch]pp"):
        if str(copy.relative_to(work / "source")) not in contents:
            copy.unlink()
    for file, content in contents.items():
        copy = work / "source" / file
        copy.parent.mkdir(parents=True, exist_ok=True)
        if not copy.exists() or copy.read_bytes() != content:  # the rest need not be compiled again
            copy.write_bytes(content)
    flags = ["-DMVA_TESTS=ON", "-DMVA_CUDA=OFF", f"-DCMAKE_CXX_FLAGS=-include {work}/source/planted.hpp"]
    for command in (["-S", work / "source", "-B", work, "-G", "Ninja", *flags], ["--build", work, "-t", "mva-tester"]):
        step = subprocess.run(["cmake", *command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        if step.returncode:
            sys.exit(step.stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="the errors whose names hold one of these words")
    parser.add_argument("--cases", default="100000", help="within which each must be found")
    parser.add_argument("--shrink", action="store_true", help="leave a small file for each in build-planted/found")
    parser.add_argument("--check", action="store_true", help="only check that the errors still fit the sources")
    options = parser.parse_args()
    texts, names = planted_sources()
    if options.check:
        return 0
    work = SOURCE / "build-planted"
    build(work, texts)
    shutil.rmtree(work / "found", ignore_errors=True)

    def hunt(number, cases, changes=False):
        folder = work / "found" / str(number)
        folder.mkdir(parents=True)
        words = ["--cases", cases, "--jobs", str(os.cpu_count()), "--shrink", str(int(options.shrink))]
        words += ["--changes", str(int(changes))]
        environment = os.environ | {"MVA_PLANTED": str(number)}
        run = subprocess.run([work / "tests/mva-tester", *words], cwd=folder, env=environment, capture_output=True)
        return next((line for line in run.stdout.decode().splitlines() if line.startswith("seed ")), None)

    if fault := hunt(-1, "2000") or hunt(-2, "300", changes=True):
        sys.exit(f"it fails with no error planted: {fault}")
    found = []
    for number, name in enumerate(names):
        if not options.only or any(word in name for word in options.only):
            found.append(hunt(number, options.cases, name.startswith("changes:")))
            print(f"{name:58}{found[-1] or 'NOT FOUND'}"[:160], flush=True)
    print(f"{len(found) - found.count(None)} passed, {found.count(None)} failed")
    return 0 if found and all(found) else 1


if __name__ == "__main__":
    sys.exit(main())
