import json
import subprocess

from harness import BUILD, SOURCE, Case, mpirun


class Installed(Case):
    def without_the_build(self, *command):
        """Where mounts can be made, the checkout and the build are hidden while the command runs."""
        hide = [
            "unshare",
            "--mount",
            "sh",
            "-c",
            f'mount -t tmpfs none "{BUILD}" && mount -t tmpfs none "{SOURCE}" && exec "$@"',
            "hide",
        ]
        possible = subprocess.run([*hide, "true"], capture_output=True).returncode == 0
        return self.finish(self.start([*(hide if possible else []), *command]), patience=300).stdout

    def test_the_program_and_the_library_work_from_a_prefix(self):
        self.finish(self.start(["cmake", "--install", BUILD, "--prefix", "staged"]))
        prefix = (self.folder / "staged").rename(self.folder / "prefix")
        for path in prefix.rglob("*.cmake"):
            self.assertNotIn(str(SOURCE), path.read_text())
        docs = prefix / "share/doc/mva"
        example = docs / "configs/two-agents.xml"
        self.assertIn(
            "optimal", self.without_the_build(*mpirun(4), prefix / "bin/mva-agent", docs / "configs/radar.yaml")
        )
        self.assertIn(r"\-\-time\-limit", (prefix / "share/man/man1/mva-agent.1").read_text())
        complete = f"source {prefix}/share/bash-completion/completions/mva-agent; "
        complete += "COMP_WORDS=(m --algorithm d); COMP_CWORD=2; _mva_agent"
        self.assertEqual(
            self.without_the_build("bash", "-c", complete + '; echo "${COMPREPLY[*]}"'), "dpop dgibbs dsa\n"
        )

        self.without_the_build(
            "cmake", "-G", "Ninja", "-S", docs / "examples", "-B", "out", f"-DCMAKE_PREFIX_PATH={prefix}"
        )
        self.without_the_build("cmake", "--build", "out")
        self.assertIn("optimum 5.5", self.without_the_build("out/build_and_solve"))
        result = json.loads(self.without_the_build("out/own_local_solver", example))
        self.assertEqual(
            (result["status"], result["cost"], result["agents"][0]["local_solver"]), ("optimal", 12, "exhaustive")
        )
        lines = sorted(self.without_the_build(*mpirun(2), "out/on_communicator", example).splitlines())
        self.assertEqual(
            lines,
            [
                f"rank {rank} has {values} values of a solution that costs 12.000000"
                for rank, values in ((0, 5), (1, 2))
            ],
        )

    def test_the_library_exports_nothing_internal(self):
        symbols = self.finish(self.start(["nm", "-DC", "--defined-only", BUILD / "lib/libmva.so"])).stdout
        self.assertIn("mva::solve", symbols)
        self.assertNotIn("mva::core", symbols)
