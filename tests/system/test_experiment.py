import csv
import os
import re
import signal
import statistics
import urllib.parse

from harness import EXAMPLE, PROGRAM, RADAR, Case, children_of, wait_until


class Experiments(Case):
    def rows(self, name="run.csv"):
        with (self.folder / name).open(newline="") as file:
            return list(csv.DictReader(file))

    def experiment(self, *words, **more):
        return self.mva("experiment", *words, "--output", "run.csv", **more)

    def test_the_history_has_each_round_or_improvement(self):
        result = self.solve(RADAR, "--algorithm", "dsa", "--iterations", "20", "--history", "h.csv", ranks=2)
        rows = self.rows("h.csv")
        self.assertEqual([int(row["round"]) for row in rows], list(range(result["cycles"] + 1)))
        costs = [int(row["cost"]) for row in rows]
        self.assertEqual([int(row["best"]) for row in rows], [min(costs[: n + 1]) for n in range(21)])
        self.assertEqual(int(rows[-1]["bytes"]), result["messages"]["bytes"])
        result = self.solve(RADAR, "--algorithm", "adopt", "--history", "h.csv")
        last = self.rows("h.csv")[-1]
        self.assertEqual((int(last["best"]), int(last["bound"])), (result["cost"], result["cost"]))
        self.fails(EXAMPLE, "--history", EXAMPLE, saying="would overwrite")

    def test_each_row_is_the_run_that_one_command_would_make(self):
        self.generate("uniform --nodes 20", "u.xml")
        words = ["u.xml", "missing.xml", "--algorithms", "dsa:variant=A,mgm", "--seeds", "3", "--iterations", "9"]
        self.assertIn("12 of 12 runs, of which 6 failed", self.experiment(*words, ranks=2).stdout)
        rows = self.rows()
        self.assertEqual({row["status"] for row in rows if row["problem"] == "missing.xml"}, {"error"})
        costs = [int(row["cost"]) for row in rows if row["algorithm"] == "dsa:variant=A" and row["cost"]]
        flags = ["--algorithm", "dsa", "--variant", "A", "--iterations", "9"]
        self.assertEqual(costs, [self.solve("u.xml", *flags, "--seed", seed)["cost"] for seed in range(3)])
        page = self.render()
        mean, deviation = re.search(r">([\d,.]+) ± ([\d.]+)<", page[page.index("<details") :]).groups()
        self.assertAlmostEqual(float(mean.replace(",", "")), statistics.mean(costs), delta=0.1)
        self.assertAlmostEqual(float(deviation), statistics.stdev(costs), delta=0.5)
        self.assertEqual(page[page.index("<details") :].count("<polyline"), 4)
        self.assertIn("6 failed", page)

    def test_many_problems_give_one_mean_in_the_terminal_the_page_and_the_figures(self):
        files = [self.generate(f"uniform --nodes 12 --seed {seed}", f"u{seed}.xml").name for seed in range(5)]
        words = [*files, "--algorithms", "dsa,dpop", "--seeds", "2", "--iterations", "9", "--figures", "figures"]
        printed = self.experiment(*words).stdout
        costs = [
            [int(row["cost"]) for row in self.rows() if (row["problem"], row["algorithm"]) == (file, "dsa")]
            for file in files
        ]
        means = [statistics.mean(own) for own in costs]
        shown = f"{statistics.mean(means):g} ± {2.776445 * statistics.stdev(means) / 5**0.5:.3g}"
        self.assertRegex(printed, rf"(?m)^dsa +10/10 +{shown} ")
        page = self.render()
        self.assertIn(f">{shown}<", page)
        self.assertEqual((page.count("<details"), page.count("<details open")), (5, 0))
        self.assertRegex(page, '(?s)<main id="cost">.*<main id="distance" hidden')
        self.assertRegex(self.render("distance"), '(?s)<main id="cost" hidden.*<main id="distance">')
        saved = {path.name: path.read_text() for path in (self.folder / "figures").iterdir()}
        links = re.findall(r'download="([^"]*)" href="data:image/svg[^,]*,([^"]*)"', page)
        self.assertEqual({name: urllib.parse.unquote(text) for name, text in links}, saved)
        self.assertEqual(page.count("<svg"), 10)
        lines = [saved[f"cost-by-{effort}.svg"].count("<polyline") for effort in ("round", "time", "messages", "nccc")]
        self.assertEqual(lines, [2, 2, 2, 1])

    def test_an_experiment_of_the_first_release_resumes(self):
        self.write("p.xml", EXAMPLE.read_text())
        self.write(
            "run.csv",
            "problem,algorithm,seed,options,status,stop_reason,objective,cost,bound,cycles,wall,simulated,messages,"
            'bytes,error,curve\n"p.xml","mgm",0,"","feasible","finished","min",14,,1000,0.003100,0.000700,4000,76000,'
            '"","[[0,0.001100,19],[1,0.001200,14]]"\n',
        )
        (before,) = self.rows()
        self.assertEqual(self.experiment("p.xml", "--algorithms", "mgm", "--seeds", "2").stderr.count("seed"), 1)
        old, new = self.rows()
        self.assertEqual(old, before | {"nccc": "", "effort": ""})
        self.assertGreater(int(new["nccc"]), 0)
        self.assertEqual(re.findall(r'download="cost-by-(\w+)', self.render()), ["round", "time"] * 2)

    def test_it_goes_on_where_it_was_stopped_and_a_crash_is_a_row(self):
        words = [RADAR, "--algorithms", "dpop,dsa:time_limit=50", "--seeds", "1", "--output", "run.csv"]
        for number, statuses in ((signal.SIGTERM, ["optimal"]), (signal.SIGKILL, ["optimal", "error"])):
            process = self.start([PROGRAM, "experiment", *words])
            wait_until(lambda: (self.folder / "run.csv").exists() and self.rows())
            (child,) = wait_until(lambda pid=process.pid: children_of(pid))
            os.kill(process.pid if number == signal.SIGTERM else child, number)
            self.finish(process)
            self.assertEqual([row["status"] for row in self.rows()], statuses)

    def test_it_runs_only_what_is_missing(self):
        words = [EXAMPLE, "later.xml", "--algorithm", "syncbb"]
        self.experiment(*words, "--seeds", "2")
        first = self.rows()
        text = (self.folder / "run.csv").read_text()
        # As a spreadsheet saves it, with a row that a crash has cut short.
        (self.folder / "run.csv").write_bytes((text + text.splitlines()[1][:-9]).replace("\n", "\r\n").encode("utf-16"))
        self.write("later.xml", EXAMPLE.read_text())
        self.assertEqual(self.experiment(*words, "--seeds", "3").stderr.count("seed"), 4)
        rows = self.rows()
        self.assertEqual([rows[0], rows[2]], [first[0], first[2]])
        self.assertEqual([row["cost"] for row in rows], ["12"] * 6)
        self.experiment(*words, "--seeds", "1", "--shrink", "off")
        self.assertEqual([row["options"] for row in self.rows()], [""] * 6 + ["shrink=off"] * 2)

    def test_names_stay_text(self):
        name = '=1+1,"<img src=x onerror="document.body.remove()">.xml'
        self.write(name, EXAMPLE.read_text())
        for _ in range(2):
            self.experiment(name, "--seeds", "1")
        self.assertEqual([row["problem"] for row in self.rows()], ["'" + name])
        page = self.render()
        self.assertNotIn("<img", page)
        self.assertIn("&lt;img", page)

    def test_bad_input_is_refused_before_any_run(self):
        self.write("mine.csv", "a,b\n1,2\n")
        for words, saying in (
            ("--algorithms dsa,mgn", "did you mean 'mgm'"),
            ("--algorithms dsa:damping=1", r"dsa takes .*variant"),
            ("--algorithms maxsum:damping=2", "damping of maxsum: .* from 0 to 1"),
            ("--algorithms dsa:A", "NAME:KEY=VALUE"),
            ("--seeds 0", "--seeds"),
            ("--trace t", "single run"),
            ("--output mine.csv", "not the file of an experiment"),
        ):
            self.fails("experiment", EXAMPLE, *words.split(), saying=saying)
        self.fails("experiment", EXAMPLE, "--output", "mine.csv", saying="not the file", ranks=2)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["mine.csv"])
        self.assertEqual((self.folder / "mine.csv").read_text(), "a,b\n1,2\n")
