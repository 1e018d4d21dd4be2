"""own_algorithm.py [FIGURE.svg]: writes DSA and Max-Sum, compares them with built-in algorithms, and saves a figure."""

import functools
import sys
from typing import Any

import mva
import numpy


class Dsa(mva.Algorithm):
    """The Distributed Stochastic Algorithm, variant B (Zhang, Wang, Xing and Wittenburg 2005)."""

    probability = 0.7
    bears_loss = True

    def start(self) -> None:
        self.send_all("value", self.values)

    def on_value(self, sender: str, values: dict[str, int]) -> None:
        self.view.update(values)

    def round(self) -> None:
        if self.random.random() < self.probability:
            best = self.best_response()
            if best.gain > 0 or self.cost() > 0:
                self.propose(best.values)
        self.send_all("value", self.values)


class MaxSum(mva.Algorithm):
    """Max-Sum (Farinelli, Rogers, Petcu and Jennings 2008) as min-sum, with damping.

    Every agent of a function has its costs, so each works out the function's messages to its own variables (R), and
    only the variables' messages (Q) travel. The factors of its MVA table are functions like any other.
    """

    damping = 0.5
    bears_loss = True

    def start(self) -> None:
        # A finite cost for what is forbidden can be damped, and the noise breaks ties.
        self.tables = {scope: numpy.minimum(costs, 1e9) for scope, costs in (self.functions | self.factors).items()}
        self.noise = {x: numpy.array([0.01 * self.random.random() for _ in range(self.sizes[x])]) for x in self.values}
        self.q = {(x, scope): numpy.zeros(self.sizes[x]) for scope in self.tables for x in scope}

    def on_q(self, sender: str, messages: dict[Any, Any]) -> None:
        self.q.update(messages)

    def r(self, scope: tuple[str, ...], x: str) -> Any:
        costs = self.tables[scope]
        self.count_checks(costs.size)
        others = tuple(axis for axis, y in enumerate(scope) if y != x)
        for axis in others:
            costs = costs + self.q[scope[axis], scope].reshape([-1] + [1] * (len(scope) - axis - 1))
        return costs.min(axis=others)

    def round(self) -> None:
        outbox: dict[str, dict[Any, Any]] = {agent: {} for agent in self.neighbours}
        for x in self.noise:
            heard = {scope: self.r(scope, x) for scope in self.tables if x in scope}
            belief = self.noise[x] + sum(heard.values())
            self.propose({x: belief.argmin()})
            for scope, r in heard.items():
                q = belief - r
                self.q[x, scope] = self.damping * self.q[x, scope] + (1 - self.damping) * (q - q.min())
                for agent in {self.owners[y] for y in scope} - {self.name}:
                    outbox[agent][x, scope] = self.q[x, scope]
        for agent, messages in outbox.items():
            self.send(agent, "q", messages)


if __name__ == "__main__":
    graphs = functools.partial(mva.generate, "uniform", nodes=40, degree=4, domain=5)
    runs = mva.experiment(
        graphs, [Dsa, MaxSum(damping=0.8), "dsa", "maxsum:damping=0.8", "mgm2"], seeds=20, iterations=60
    )
    print(runs)
    runs.save_figure(sys.argv[1] if len(sys.argv) > 1 else "own_algorithm.svg", by="round", distance=True)
