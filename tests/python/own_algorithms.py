"""Algorithms for the tests, beside the example's."""

import runpy

import mva
from conftest import SOURCE

_example = runpy.run_path(str(SOURCE / "examples/own_algorithm.py"))
Dsa, MaxSum = _example["Dsa"], _example["MaxSum"]


class Mgm(mva.Algorithm):
    def start(self):
        self.gains = {}
        self.send_all("value", self.values)

    def on_value(self, sender, values):
        self.view.update(values)

    def on_gain(self, sender, gain):
        self.gains[sender] = gain

    def round(self):
        best = self.best_response()
        self.send_all("gain", best.gain)
        yield
        if best.gain > 0 and all((best.gain, self.name) > (gain, other) for other, gain in self.gains.items()):
            self.propose(best.values)
        self.send_all("value", self.values)


class Hasty(mva.Algorithm):
    """Without rounds: answers each message with its best response, a number of times that differs between agents."""

    def start(self):
        self.left = self.random.randrange(1, len(self.neighbours) + 1)
        self.send_all("value", self.values)

    def on_value(self, sender, values):
        self.view.update(values)
        self.propose(self.best_response().values)
        self.send_all("value", self.values)
        self.left -= 1
        if self.left == 0:
            self.finish()
