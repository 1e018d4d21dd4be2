"""The rules of docs/architecture.md that the build cannot enforce."""

import re
import unittest

from harness import SOURCE


def sources(*folders):
    found = [path for folder in folders for path in (SOURCE / folder).rglob("*.[ch]pp")]
    assert found
    return found


class Layout(unittest.TestCase):
    def test_only_planning_names_an_algorithm(self):
        names = {path.name for path in (SOURCE / "algorithms").iterdir() if path.is_dir()} - {
            "common",
            "prices",
            "schedule",
        }
        self.assertIn("mgm", names)
        for path in sources("core", "agents", "local_solvers", "gpu", "runtime", "api", "cli", "algorithms/common"):
            code = re.sub(r"//.*", "", path.read_text()).lower()
            if path.parent.name != "planning":
                self.assertNotRegex(code, r'"prices"|prices::|prices/|schedule"', path)  # alone, everyday words
                self.assertEqual([name for name in names if re.search(rf"\b{name}\b", code)], [], path)

    def test_an_algorithm_includes_no_other(self):
        for path in sources("algorithms"):
            used = set(re.findall(r'#include "algorithms/(\w+)/', path.read_text()))
            self.assertLessEqual(used, {"common", path.parent.name}, path)

    def test_no_type_is_defined_twice(self):
        """Folders that do not see each other could do so, and the linker would silently take one's code for both."""
        seen = {}
        layers = [
            "core",
            "formats",
            "generators",
            "local_solvers",
            "gpu",
            "agents",
            "algorithms",
            "runtime",
            "api",
            "cli",
        ]
        for path in sources(*layers):
            spaces = []
            for line in path.read_text().splitlines():
                if opened := re.fullmatch(r"namespace ?([\w:]*) \{", line):
                    spaces.append(opened[1] or str(path))
                elif line.startswith("}  // namespace"):
                    spaces.pop()
                elif defined := re.match(r"(?:struct|class|enum class) ([\w:]+)( final)? [:{]", line):
                    self.assertEqual(seen.setdefault("::".join([*spaces, defined[1]]), path), path, defined[1])
        self.assertIn("mva::core::PseudoTree", seen)

    def test_each_file_of_the_runtime_opens_with_its_purpose(self):
        for path in sources("runtime"):
            self.assertRegex(path.read_text(), r"\A// \w", path)

    def test_the_architecture_names_files_that_exist(self):
        files = {
            path.name
            for path in sources("core", "agents", "algorithms", "runtime", "local_solvers", "formats", "tests")
        }
        for page in ("docs/architecture.md", "docs/soundness.md", "CONTRIBUTING.md"):
            for name in re.findall(r"(\w+\.[ch]pp)`", (SOURCE / page).read_text()):
                self.assertIn(name, files, page)
