"""Seeded scheduling problems, each written as a pyDCOP file and as a CP-SAT model of intervals."""

from __future__ import annotations

import collections
import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Task:
    name: str
    owner: str
    starts: range
    duration: int
    due: int = 0
    weight: int = 0  # of each step by which it ends late
    machines: int = 0  # that it can choose from


@dataclass
class Model:
    tasks: list[Task] = field(default_factory=list)
    precedences: list[tuple[Task, Task]] = field(default_factory=list)
    apart: list[list[Task]] = field(default_factory=list)  # written pair by pair, as formulas
    on_machines: list[list[Task]] = field(default_factory=list)
    cumulative: list[tuple[list[tuple[Task, int]], int]] = field(default_factory=list)

    def chain(self, name: str, durations: list[int], horizon: int, machines: int = 0) -> list[Task]:
        chain = [
            Task(f"{name}_{at}", name, range(horizon - d + 1), d, machines=machines) for at, d in enumerate(durations)
        ]
        self.tasks += chain
        self.precedences += itertools.pairwise(chain)
        return chain

    def yaml(self) -> str:
        domains = {task.starts for task in self.tasks} | {range(task.machines) for task in self.tasks if task.machines}
        lines = ["objective: min", "domains:"]
        lines += sorted(f"  d{len(d)}: {{values: [0 .. {d[-1]}]}}" for d in domains)
        lines.append("variables:")
        for t in self.tasks:
            cost = f', cost_function: "{t.weight} * max(0, {t.name} + {t.duration} - {t.due})"' if t.weight else ""
            lines.append(f"  {t.name}: {{domain: d{len(t.starts)}, agent: {t.owner}{cost}}}")
            lines += [f"  {t.name}_on: {{domain: d{t.machines}, agent: {t.owner}}}"] if t.machines else []

        def before(a: Task, b: Task) -> str:
            return f"{a.name} + {a.duration} <= {b.name}"

        def listed(t: Task, more: str) -> str:
            return f"{{start: {t.name}, duration: {t.duration}, {more}}}"

        rules = [before(a, b) for a, b in self.precedences]
        rules += [
            f"{before(a, b)} or {before(b, a)}" for tasks in self.apart for a, b in itertools.combinations(tasks, 2)
        ]
        entries = [f'type: intention, function: "0 if {rule} else math.inf"' for rule in rules]
        for tasks in self.on_machines:
            entries.append(f"type: no_overlap, tasks: [{', '.join(listed(t, f'machine: {t.name}_on') for t in tasks)}]")
        for demands, capacity in self.cumulative:
            text = ", ".join(listed(t, f"demand: {demand}") for t, demand in demands)
            entries.append(f"type: cumulative, capacity: {capacity}, tasks: [{text}]")
        return "\n".join([*lines, "constraints:", *(f"  c{at}: {{{entry}}}" for at, entry in enumerate(entries)), ""])

    def peer(self) -> Any:
        from ortools.sat.python import cp_model

        peer: Any = cp_model.CpModel()
        start = {t.name: peer.new_int_var(0, t.starts[-1], "") for t in self.tasks}

        def interval(t: Task, present: Any = True) -> Any:
            return peer.new_optional_fixed_size_interval_var(start[t.name], t.duration, present, "")

        for a, b in self.precedences:
            peer.add(start[a.name] + a.duration <= start[b.name])
        for tasks in self.apart:
            peer.add_no_overlap(map(interval, tasks))
        for tasks in self.on_machines:
            choices = [[peer.new_bool_var("") for _ in range(t.machines)] for t in tasks]
            for own in choices:
                peer.add_exactly_one(own)
            for on in zip(*choices, strict=True):
                peer.add_no_overlap(map(interval, tasks, on))
        for demands, capacity in self.cumulative:
            peer.add_cumulative([interval(t) for t, _ in demands], [demand for _, demand in demands], capacity)
        costs = []
        for t in (t for t in self.tasks if t.weight):
            late = peer.new_int_var(0, len(t.starts) + t.duration, "")
            peer.add(late >= start[t.name] + t.duration - t.due)
            costs.append(t.weight * late)
        peer.minimize(sum(costs))
        return peer


def set_due_date(job: list[Task], rng: random.Random, release: int = 0) -> None:
    job[-1].due = release + int(1.3 * sum(task.duration for task in job))
    job[-1].weight = rng.choice([1, 2, 2, 4])


def shop(model: Model, jobs: int, rng: random.Random) -> None:
    """Each job visits six machines in an order of its own."""
    users = collections.defaultdict(list)
    for job in range(jobs):
        chain = model.chain(f"job{job}", [rng.randint(2, 18) for _ in range(6)], 100 + 14 * jobs)
        set_due_date(chain, rng, rng.randrange(5 * jobs))
        for machine, task in zip(rng.sample(range(6), 6), chain, strict=True):
            users[machine].append(task)
    model.apart += users.values()


def flexible(model: Model, jobs: int, rng: random.Random) -> None:
    """Jobs pass four stages, each of which has three machines."""
    chains = [
        model.chain(f"job{job}", [rng.randint(4, 30) for _ in range(4)], 150 + 8 * jobs, 3) for job in range(jobs)
    ]
    for chain in chains:
        set_due_date(chain, rng, rng.randrange(3 * jobs))
    model.on_machines += map(list, zip(*chains, strict=True))


def project(model: Model, projects: int, rng: random.Random) -> None:
    """Projects of eight steps draw on three crews."""
    for at in range(projects):
        set_due_date(model.chain(f"project{at}", [rng.randint(1, 9) for _ in range(8)], 60 + 14 * projects), rng)
    for _ in range(3):
        model.cumulative.append(([(task, rng.randint(1, 6)) for task in model.tasks if rng.random() < 0.6], 10))


FAMILIES: dict[str, Callable[[Model, int, random.Random], None]] = {
    "shop": shop,
    "flexible": flexible,
    "project": project,
}


def model_named(name: str) -> Model:
    family, size, seed = name.split("-")
    model = Model()
    FAMILIES[family](model, int(size), random.Random(int(seed)))
    return model
