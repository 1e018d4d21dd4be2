"""Runs the commands of every `sh` block in the docs. Those that need a cluster or take long are in `bash` blocks."""

import os
import re
import shutil

from harness import BUILD, SOURCE, Case

PAGES = [SOURCE / "README.md", SOURCE / "CONTRIBUTING.md", *sorted(SOURCE.glob("docs/*.md"))]


class Docs(Case):
    def test_the_commands_work(self):
        shutil.copytree(SOURCE / "configs", self.folder / "configs")
        (self.folder / "build").symlink_to(BUILD)
        environment = os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}", "OMPI_MCA_rmaps_base_oversubscribe": "1"}
        environment |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        blocks = [block for page in PAGES for block in re.findall(r"(?s)```sh\n(.*?)```", page.read_text())]
        self.assertGreater(len(blocks), 5)
        for block in blocks:
            self.finish(self.start(["bash", "-e", "-c", block], env=environment))

    def test_every_bundled_configuration_runs(self):
        for path in SOURCE.glob("configs/*.yaml"):
            self.assertIn(self.solve(path)["status"], ("optimal", "feasible"))

    def test_code_in_the_docs_is_taken_from_files_that_are_run(self):
        files = [*SOURCE.glob("configs/**/*.yaml"), *SOURCE.glob("examples/*.*"), SOURCE / "algorithms/mgm/mgm.cpp"]
        files += [SOURCE / "algorithms/common/local_search.hpp", SOURCE / "core/model/functions/all_different.hpp"]
        files.append(SOURCE / "local_solvers/engines/local_portfolio.cpp")
        tested = [" ".join(path.read_text().split()) for path in files]
        for page in PAGES:
            for block in re.findall(r"(?s)```(?:yaml|cpp|cmake)\n(.*?)```", page.read_text()):
                self.assertTrue(any(" ".join(block.split()) in text for text in tested), f"{page.name}:\n{block}")

    def test_the_reference_of_options_agrees_with_help(self):
        page = (SOURCE / "docs/options.md").read_text()
        table = (BUILD / "options-table.md").read_text()
        self.assertIn(table, page, "copy build/options-table.md into docs/options.md")
        flags = set(re.findall(r"(?m)^  --([a-z-]+)", self.mva("--help").stdout)) - {"help"}
        self.assertEqual(flags, {key.replace("_", "-") for key in re.findall(r"(?m)^\| `(\w+)`", table)})

    def test_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub(r"(?s)```.*?```", "", page.read_text())
            for target in re.findall(r"\]\(([^)#]+)[^)]*\)", prose):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
