import json
import os

from harness import BUILD, EXAMPLE, RADAR, Case, mpirun


class UnderMpirun(Case):
    def test_fewer_as_many_and_more_ranks_than_agents(self):
        optimum = self.solve(RADAR)["cost"]
        for ranks, places in {2: [0, 0, 1, 1], 4: [0, 1, 2, 3], 6: [0, 1, 2, 3]}.items():
            for algorithm in ("dpop", "afb", "batchbb"):
                run = self.mva(RADAR, "--json", "--algorithm", algorithm, ranks=ranks)
                result = json.loads(run.stdout)
                self.assertEqual((result["status"], result["cost"], result["ranks"]), ("optimal", optimum, ranks))
                self.assertEqual([agent["rank"] for agent in result["agents"]], places)
                self.assertEqual(run.stderr.count("2 will stay idle"), ranks == 6)

    def test_generated_problems_agree_with_toulbar2(self):
        recipes = [
            "random --arity 3 --tightness 0.2",
            "meetings",
            "coloring --hard 1 --density 0.4",
            "radar --width 6 --height 4 --block 2",
        ]
        for recipe in recipes:
            self.mva("convert", self.generate(recipe), "p.wcsp")
            peer = self.finish(self.start(["toulbar2", "p.wcsp"])).stdout
            result = self.solve("problem.xml", ranks=3)
            self.assertIn("No solution" if result["status"] == "infeasible" else f"Optimum: {result['cost']} ", peer)

    def test_all_ranks_share_a_pool_unless_functions_must_stay_where_they_are(self):
        wide = self.generate("uniform --nodes 24 --degree 10")
        shared = self.solve(wide, "--pool-agents", "all", ranks=2)
        self.assertEqual((shared["status"], shared["pooled"]), ("optimal", True))
        self.assertEqual(shared["cost"], self.solve(wide, "--placement", "work", ranks=2)["cost"])
        self.assertIn("is ignored", self.mva(EXAMPLE, "--pool-agents", "all", "--algorithm", "dpop", ranks=2).stderr)
        self.fails(EXAMPLE, "--pool-agents", "all", "--private-output", "own", ranks=2, saying="private_output")
        self.mva("split", EXAMPLE, "parts")
        self.fails("parts", "--pool-agents", "all", ranks=2, saying="a split problem")
        self.fails("parts", "--placement", "work", saying="needs the whole problem")

    def test_dgibbs_gives_one_answer_for_any_ranks(self):
        words = [RADAR, "--algorithm", "dgibbs", "--local-solver", "gibbs", "--iterations", "5", "--seed", "3"]
        self.assertEqual(self.solve(*words, ranks=3)["assignment"], self.solve(*words)["assignment"])

    def test_an_error_is_printed_once(self):
        self.fails(self.write("cut.xml", EXAMPLE.read_text()[:600]), ranks=3, saying=r"cut.xml:\d+: malformed")
        self.fails(EXAMPLE, "--nonsense", ranks=3, saying="unknown option")

    def test_an_error_on_one_rank_names_the_rank_the_host_and_the_agent(self):
        self.mva("split", RADAR, "one")
        self.mva("split", RADAR, "two")
        (self.folder / "two/agent-2.json").replace(self.folder / "one/agent-2.json")
        self.fails("one", ranks=4, saying=r"rank 2 on \S+: agent 'a1_0': .*different split")
        config = self.write("c.yaml", f"problem: {RADAR}\nagents: {{a1_1: {{device: 'gpu:99'}}}}\n")
        self.fails(config, ranks=4, status=3, saying=r"rank 3 on \S+: agent 'a1_1': device is gpu:99")

    def test_private_values_stay_with_their_agents(self):
        self.mva("split", EXAMPLE, "parts")
        self.assertEqual(self.solve("parts", "--private-output", "own", ranks=2)["assignment"], {"x0": 1, "x3": 1})
        self.assertEqual(self.read("own/result-1.json")["assignment"], {"x3": 1, "x4": 0})

    def test_an_error_or_a_warning_keeps_private_names_on_their_host(self):
        self.mva("split", EXAMPLE, "parts")
        words = ["parts", "--private-output", "own"]
        self.mva(*words, "--output", "r.json", ranks=2)
        self.write("own/result-1.json", json.dumps({"assignment": {"x3": 1, "x4": "absent"}}))
        run = self.mva(*words, "--warm-start", "r.json", ranks=2)
        self.assertIn("own/result-1.json: some values are missing, or not in their domains", run.stderr)
        self.assertNotRegex(run.stdout + run.stderr, "x4|absent")
        self.write("own/result-1.json", json.dumps({"assignment": {"x3": 1, "x4": ["absent"]}}))
        run = self.fails(*words, "--warm-start", "r.json", ranks=2, saying=r"rank 1 on \S+: .*own/error-rank-1.txt")
        self.assertNotRegex(run.stdout + run.stderr, "x4|absent")
        self.assertIn("absent", (self.folder / "own/error-rank-1.txt").read_text())

    def test_copies_that_no_mpi_world_joins_are_refused(self):
        for variable, instead in (("SLURM_STEP_NUM_TASKS", "srun --mpi=pmix"), ("PMI_SIZE", "mpirun.openmpi")):
            three = os.environ | {variable: "3"}
            self.fails(EXAMPLE, "--output", "r.json", env=three, saying=f"{variable} .*mpirun -np 3.*{instead}")
            self.fails("split", EXAMPLE, "parts", env=three, saying="--independent")
            self.fails(EXAMPLE, ranks=2, env=three, saying="holds 2")
            self.assertEqual(list(self.folder.iterdir()), [])
            self.assertEqual(self.solve(EXAMPLE, "--independent", env=three)["ranks"], 1)
            self.assertEqual(self.solve(EXAMPLE, ranks=3, env=three)["ranks"], 3)
            self.mva(EXAMPLE, env=os.environ | {variable: "1"})
        self.mva(EXAMPLE, ranks=2, env=os.environ | {"SLURM_STEP_NUM_TASKS": "3", "SLURM_STEP_NUM_NODES": "3"})

    def test_the_shell_of_srun_pty_is_one_copy(self):
        step = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_STEP_NUM_NODES": "1", "SLURM_PROCID": "0", "SLURM_PTY_PORT": "4711"}
        shell = os.environ | step | {"SLURM_TASK_PID": str(os.getpid())}
        self.assertEqual(self.solve(EXAMPLE, env=shell)["ranks"], 1)
        self.assertEqual(self.solve(EXAMPLE, env=shell | {"PMIX_RANK": "0", "PMI_SIZE": "4"})["ranks"], 1)
        self.assertEqual(self.solve(EXAMPLE, ranks=2, env=shell)["ranks"], 2)
        # A step that is started from that shell inherits its variables.
        self.fails(EXAMPLE, env=shell | {"SLURM_PROCID": "1"}, saying="4 copies")
        task = self.start(["sh", "-c", 'SLURM_TASK_PID=$$ exec "$@"', "task", BUILD / "mva-agent", EXAMPLE], env=shell)
        self.assertIn("4 copies", self.finish(task, 2).stderr)

    def test_the_library_throws_on_a_communicator_that_it_cannot_use(self):
        lines = self.finish(self.start([*mpirun(1), BUILD / "tests/mva-misused-mpi"])).stdout.splitlines()
        null = "the communicator is null"
        self.assertEqual(lines, ["MPI is not initialised", null, null, "solved", "MPI has been finalised"])

    def test_devices_lists_every_rank(self):
        self.assertRegex(self.mva("devices", ranks=2).stdout, r"(?s)rank 0 on .*rank 1 on ")

    def test_large_messages_cross_in_pieces_without_deadlock(self):
        for size, piece in ((100_001, 1000), (30_000_000, 4 << 20)):
            run = self.finish(self.start([*mpirun(2), BUILD / "tests/mva-big-message", size, piece]))
            self.assertEqual(run.stdout.count("arrived whole"), 2)

    def test_a_peer_that_freezes_in_mid_frame_does_not_silence_the_others(self):
        # Else the receiver would fetch the frame from the sender's memory by itself.
        environment = os.environ | {"OMPI_MCA_btl_vader_single_copy_mechanism": "none"}
        for size in (1_000_000, 20_000_000):  # within, and beyond, what a rank receives at once
            for signal_file in list(self.folder.iterdir()):
                signal_file.unlink()
            run = self.finish(self.start([*mpirun(3), BUILD / "tests/mva-frozen-sender", size], env=environment))
            self.assertIn("rank 2 was heard before rank 1", run.stdout)
