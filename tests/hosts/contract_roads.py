"""A model for each road that a solve can take, with the plugin or on SCIP alone."""

import functools
import random
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import espcuts
from pyscipopt import Model, quicksum

COUNT = 6
OFFSET = 3.0
GAP = 1e-4
# Seconds, which end only a solve that has gone astray.
PATIENCE = 10


def covering(x, chance):
    """Each demand is best met by one of its three sources alone, so local optima abound."""
    for i in range(COUNT):
        yield x[i] ** 1.5 * x[i - 1] ** 0.5 >= 0.02
        sources = (chance.uniform(0.7, 1.3) * x[i - k] ** 2.5 for k in (0, 1, 3))
        yield quicksum(sources) >= chance.uniform(3, 6)


def diminishing(x, chance):
    """Convex in x, though not in its logarithm."""
    yield quicksum(chance.uniform(0.7, 1.3) * v**0.4 for v in x) >= COUNT


@dataclass(frozen=True)
class Road:
    technique: str | None
    """The row of the statistics that shows that the solve took this road."""
    rows: Callable = covering
    box: tuple = (0.01, 4)
    unit: float = 1
    """The model's variables and objective are this many times the natural ones."""
    sign: int = 1
    """With -1, the negated cost is maximized."""
    has_logspace: bool = True

    @property
    def scale(self):
        """The objective for a cost of 1."""
        return self.sign * self.unit

    def for_scip_alone(self):
        """SCIP alone cannot be trusted with extreme units."""
        return replace(self, technique=None, unit=1, has_logspace=False)


ROADS = {
    "logspace_unbounded": Road("logspace", box=(0, None)),
    "logspace_box": Road("logspace", sign=-1),
    "units": Road("units", unit=1e8, has_logspace=False),
    "tree": Road("tree", has_logspace=False),
    "convex": Road(None, diminishing, box=(0, None)),
}


class Host:
    """A road's model. Points are in natural units, and costs are to be minimized."""

    def __init__(self, road, has_plugin=True):
        self.road, self.model = road, Model()
        model, chance = self.model, random.Random(1)
        model.hideOutput()
        if has_plugin:
            espcuts.include(model)
            model.setParam("nlhdlr/espcuts/logspace", road.has_logspace)
            # The copy's tree would end this small model within one slice, with no progress to see.
            if road.technique == "units":
                model.setParam("nlhdlr/espcuts/tree/effort", 0)
        model.setParams({"limits/gap": GAP, "limits/time": PATIENCE})
        lower, upper = (end and end * road.unit for end in road.box)
        self.variables = [model.addVar(f"x{i}", lb=lower, ub=upper) for i in range(COUNT)]
        x = [variable / road.unit for variable in self.variables]
        self.prices = [chance.uniform(1, 2) for _ in x]
        for row in road.rows(x, chance):
            model.addCons(row)
        self.room = 3 * COUNT * road.unit
        self.linear_row = model.addCons(quicksum(self.variables) <= self.room)
        model.setObjective(road.scale * self.cost(x), "minimize" if road.sign > 0 else "maximize")

    def cost(self, point):
        return OFFSET + sum(price * value for price, value in zip(self.prices, point))

    def best_point(self):
        if self.model.getNSols() == 0:
            return None
        best = self.model.getBestSol()
        return [best[variable] / self.road.unit for variable in self.variables]

    def start_from(self, point):
        start = self.model.createSol()
        for variable, value in zip(self.variables, point):
            start[variable] = value * self.road.unit
        assert self.model.checkSol(start, original=True) and self.model.addSol(start)

    def bounds(self):
        """The lower and the upper bound on the cost."""
        scale = self.road.scale
        return self.model.getDualbound() / scale, self.model.getPrimalbound() / scale

    def statistics(self, write):
        with tempfile.TemporaryDirectory() as folder:
            write(self.model, f"{folder}/statistics")
            return Path(folder, "statistics").read_text()

    def counts(self, technique):
        """A technique's calls, and what it found."""
        table = self.statistics(Model.writeStatistics).partition("\nespcuts ")[2]
        row = re.search(rf"^  {technique} *: +(\d+) +(\d+)", table, re.MULTILINE)
        return int(row[1]), int(row[2])


def optimum(road, cap=None):
    """The least cost and its point. A cap is a variable's index and a further upper bound."""
    return _optimum(road.rows, cap)


@functools.cache
def _optimum(rows, cap):
    """From SCIP alone, in natural units and in a box, which binds at no optimum."""
    host = Host(Road(None, rows), has_plugin=False)
    host.model.setParam("limits/gap", GAP / 10)
    if cap:
        host.model.chgVarUb(host.variables[cap[0]], cap[1])
    host.model.optimize()
    assert host.model.getStatus() in ("optimal", "gaplimit")
    return host.model.getObjVal(), host.best_point()
