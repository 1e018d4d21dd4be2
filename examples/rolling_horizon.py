"""A car must charge in three of six hours. Each hour, the past is frozen and a new forecast of prices arrives."""

import random

import mva

dice = random.Random(4)


def forecast(names: list[str]) -> dict[str, dict[str, str]]:
    return {f"price_{on}": {"type": "intention", "function": f"{dice.randint(5, 30)} * {on}"} for on in names}


hours = [f"on_{hour}" for hour in range(6)]
problem = mva.Problem()
for name in hours:
    problem.add_variable(name, [0, 1], "car")
problem.add_sum(hours, at_least=3)

solver = mva.Solver(problem, change_cost=2)
for now, name in enumerate(hours):
    solver.change(constraints=forecast(hours[now:]))
    plan = solver.solve()
    solver.change(fix={name: plan.assignment[name]})
    print(f"hour {now}: {''.join(str(plan.assignment[on]) for on in hours)}, {plan.changed} changed")
