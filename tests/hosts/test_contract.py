"""SCIP's contract with a host holds on each road. SCIP alone says what the host should observe."""

import functools
import json
from contextlib import contextmanager

import espcuts
import pytest
from contract_roads import GAP, PATIENCE, ROADS, Host, optimum
from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE, Model
from pytest import approx
from test_python_solves import parameters

EVERY_ROAD = pytest.mark.parametrize("road", ROADS.values(), ids=ROADS)
# The convex model may be proved before any of these limits is met.
SEARCHES = {name: road for name, road in ROADS.items() if road.technique}
EVERY_SEARCH = pytest.mark.parametrize("road", SEARCHES.values(), ids=SEARCHES)

# Relative: what a point can gain from the feasibility tolerance, and the error of `optimum`.
SLACK = 2e-5


def solve(host, call=Model.optimize):
    """Solves on, checks what holds after any call, and returns the status and the stage."""
    model, before = host.model, parameters(host.model)
    call(model)
    assert parameters(model) == before
    if point := host.best_point():
        assert model.getObjVal() / host.road.scale == approx(host.cost(point), rel=1e-9)
        assert model.checkSol(model.getBestSol(), original=True)
    return model.getStatus(), model.getStageName()


@contextmanager
def limit(host, name, value):
    before = host.model.getParam(f"limits/{name}")
    host.model.setParam(f"limits/{name}", value)
    yield
    host.model.setParam(f"limits/{name}", before)


def stop(host, name, value):
    with limit(host, name, value):
        return solve(host)


def finish(host, cap=None):
    status, _ = solve(host)
    assert status in ("optimal", "gaplimit") and espcuts.check(host.model)
    least, (lower, upper) = optimum(host.road, cap)[0], host.bounds()
    assert upper == approx(least, rel=GAP + SLACK) and upper == approx(host.cost(host.best_point()))
    assert upper / (1 + GAP) - 1e-9 <= lower <= least * (1 + SLACK)


def assert_road_taken(host):
    if host.road.technique:
        assert any(host.counts(host.road.technique))


def answers(host):
    """Asks what a host may ask of a stopped solve, and checks that the answers agree."""
    model, least, (lower, upper) = host.model, optimum(host.road)[0], host.bounds()
    assert lower <= least * (1 + SLACK) and upper >= least * (1 - SLACK)
    if model.getStage() != SCIP_STAGE.SOLVING:
        return
    groups = model.getOpenNodes()
    counts = [model.getNLeaves(), model.getNChildren(), model.getNSiblings()]
    assert list(map(len, groups)) == counts
    nodes = [node for group in groups for node in group]
    assert model.getNNodesLeft() == len(nodes)
    nodes += filter(None, [model.getCurrentNode()])
    assert model.getLowerbound() == approx(min(node.getLowerbound() for node in nodes))
    if model.getNNodes() > 1:
        assert model.getDualboundRoot() / host.road.scale <= lower + 1e-9
    if point := host.best_point():
        best, activity = model.getBestSol(), sum(point) * host.road.unit
        assert model.getActivity(host.linear_row, best) == approx(activity)
        assert model.getSlack(host.linear_row, best) == approx(host.room - activity)
        assert model.getLowerbound() < model.getSolObjVal(best, original=False)
        if lower > 0:
            assert model.getGap() == approx((upper - lower) / lower)


# Each row of the table stops a solve, and yields what must be the same with SCIP alone.


def gap(host):
    yield stop(host, "gap", 0.05)
    assert host.model.getGap() <= 0.05


def absgap(host):
    yield stop(host, "absgap", 0.5 * host.road.unit)
    lower, upper = host.bounds()
    assert upper - lower <= 0.5


def nodes(host):
    for count in (10, 20):
        yield stop(host, "nodes", count), host.model.getNNodes()


def one_node(host):
    yield stop(host, "nodes", 1), host.model.getNNodes()


def totalnodes(host):
    for count in (10, 20):
        yield stop(host, "totalnodes", count), host.model.getNTotalNodes()


def stallnodes(host):
    yield stop(host, "stallnodes", 5)
    assert host.model.getNNodes() >= 5


def no_time(host):
    yield stop(host, "time", 0), host.model.getNNodes()


def time(host):
    """The time runs out in the middle of the search, however fast the machine is."""

    def run_out(model):
        model.setParam("limits/time", model.getSolvingTime())

    on_progress(host, run_out)
    host.model.optimize()
    yield host.model.getStatus(), host.model.getStageName()
    host.model.setParam("limits/time", PATIENCE)


def time_used_up(host):
    yield stop(host, "nodes", 10)
    yield stop(host, "time", host.model.getSolvingTime()), host.model.getNNodes()


def solutions(host):
    yield stop(host, "solutions", 1)[0]
    assert host.model.getNLimSolsFound() >= 1


def bestsol(host):
    yield stop(host, "bestsol", 1)[0]
    assert host.model.getNBestSolsFound() >= 1


def primal(host):
    target = 1.05 * optimum(host.road)[0]
    yield stop(host, "primal", host.road.scale * target)
    assert host.bounds()[1] <= target


def dual(host):
    target = 0.95 * optimum(host.road)[0]
    yield stop(host, "dual", host.road.scale * target)
    assert host.bounds()[0] >= target


def interrupt(host):
    on_progress(host, Model.interruptSolve)
    yield solve(host)


def presolve(host):
    yield solve(host, Model.presolve), host.model.getNTotalNodes()


def on_progress(host, act):
    """Acts once, from an event handler, when the dual bound has come near the optimum."""
    pending, target = [act], 0.9 * optimum(host.road)[0]

    def listen(model, _event):
        if pending and host.bounds()[0] >= target:
            pending.pop()(model)

    host.model.attachEventHandlerCallback(listen, [SCIP_EVENTTYPE.DUALBOUNDIMPROVED])


# The status with which each row ends.
TABLE = {
    gap: "gaplimit",
    absgap: "gaplimit",
    nodes: "nodelimit",
    one_node: "nodelimit",
    totalnodes: "totalnodelimit",
    stallnodes: "stallnodelimit",
    no_time: "timelimit",
    time: "timelimit",
    time_used_up: "timelimit",
    solutions: "sollimit",
    bestsol: "bestsollimit",
    primal: "primallimit",
    dual: "duallimit",
    interrupt: "userinterrupt",
    presolve: "unknown",
}
CASES = [(road, row) for road in SEARCHES for row in TABLE]
CASES += [("convex", row) for row in (no_time, presolve)]


@functools.cache
def observed_on_scip_alone(road, row):
    """The rows' own assertions run here too, so they ask no more than SCIP gives."""
    host, observed = Host(road, has_plugin=False), []
    for observation in row(host):
        observed.append(observation)
        answers(host)
    assert host.model.getStatus() == TABLE[row]
    return observed


@pytest.mark.parametrize("name, row", CASES)
def test_a_solve_stops_as_scips_does_and_goes_on(name, row):
    host, expected = Host(ROADS[name]), observed_on_scip_alone(ROADS[name].for_scip_alone(), row)
    for observed, wanted in zip(row(host), expected, strict=True):
        assert observed == wanted
        answers(host)
    finish(host)
    assert_road_taken(host)


@EVERY_SEARCH
def test_the_nodes_of_every_search_count(road):
    host = Host(road)
    stop(host, "totalnodes", 10)
    assert host.counts("tree")[1] <= 10
    finish(host)
    assert host.model.getNTotalNodes() >= max(host.counts("tree")[1], 20)


@EVERY_ROAD
def test_an_objective_limit_below_the_optimum_leaves_no_solution(road):
    observed = []
    for host in Host(road.for_scip_alone(), has_plugin=False), Host(road):
        host.model.setObjlimit(host.road.scale * 0.95 * optimum(road)[0])
        observed.append((solve(host), host.model.getNLimSolsFound()))
    assert observed == [(("infeasible", "SOLVED"), 0)] * 2


@EVERY_ROAD
def test_an_objective_limit_above_the_optimum_keeps_it(road):
    host = Host(road)
    host.model.setObjlimit(road.scale * 1.001 * optimum(road)[0])
    finish(host)


@EVERY_ROAD
def test_events_report_each_better_bound(road):
    host, lowers, uppers = Host(road), [], []

    def listen(model, event):
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            uppers.append(model.getSolObjVal(model.getBestSol()) / road.scale)
        else:
            lowers.append(host.bounds()[0])

    events = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED]
    host.model.attachEventHandlerCallback(listen, events)
    finish(host)
    assert_road_taken(host)
    assert lowers == sorted(lowers) and uppers == sorted(uppers, reverse=True)
    assert len(set(lowers)) >= (3 if road.technique else 1)
    assert len(uppers) == host.model.getNBestSolsFound()
    assert (lowers[-1], uppers[-1]) == approx(host.bounds(), rel=GAP)


@EVERY_ROAD
def test_the_statistics_in_json_have_the_plugins_table(road):
    host = Host(road)
    stop(host, "nodes", 10)
    assert json.loads(host.statistics(Model.writeStatisticsJson))["espcuts"]


# Each of these tells a stopped solve that x <= bound.
CHANGES = {
    "linear": lambda model, x, bound: model.addCons(x <= bound),
    "nonlinear": lambda model, x, bound: model.addCons((x / bound) ** 1.5 <= 1),
    "tighten": Model.tightenVarUbGlobal,
    "change": Model.chgVarUbGlobal,
}
PAUSES = {
    "presolve": lambda host: solve(host, Model.presolve),
    "solution": lambda host: stop(host, "solutions", 1),
    "nodes": lambda host: stop(host, "nodes", 2),
}


def changes_after(*pauses):
    cases = [(road, pause) for road in SEARCHES for pause in pauses] + [("convex", "presolve")]
    # SCIP itself refuses a new bound in the stage PRESOLVED.
    cases = [
        (road, pause, change)
        for road, pause in cases
        for change in (["linear", "nonlinear"] if pause == "presolve" else CHANGES)
    ]
    return pytest.mark.parametrize("name, pause, change", cases)


def pause_and_change(host, pause, change, choose_cap):
    status, stage = PAUSES[pause](host)
    assert status != "optimal" and stage != "SOLVED"
    index, bound = cap = choose_cap()
    variable = host.model.getTransformedVar(host.variables[index])
    CHANGES[change](host.model, variable, bound * host.road.unit)
    return cap


def caps(road, share):
    """A share of each of the optimum's large values, the largest first."""
    point = optimum(road)[1]
    large = [(i, share * value) for i, value in enumerate(point) if value > max(point) / 2]
    return sorted(large, key=lambda cap: -cap[1])


@changes_after("presolve", "solution", "nodes")
def test_a_change_that_the_best_solution_satisfies_is_honoured(name, pause, change):
    host = Host(ROADS[name])

    def choose_cap():
        """It removes the optimum, unless the best solution is there already."""
        point = host.best_point()
        candidates = caps(host.road, 0.7) + caps(host.road, 1.5)
        return next(cap for cap in candidates if not point or point[cap[0]] < cap[1])

    index, bound = cap = pause_and_change(host, pause, change, choose_cap)
    finish(host, cap)
    assert host.best_point()[index] <= bound * (1 + SLACK)


@changes_after("presolve", "nodes")
def test_a_change_that_the_best_solution_violates_is_refused(name, pause, change):
    host = Host(ROADS[name])
    host.start_from([value * (1 + SLACK) for value in optimum(host.road)[1]])
    pause_and_change(host, pause, change, lambda: caps(host.road, 0.7)[0])
    # PySCIPOpt has no class of its own for SCIP's errors.
    with pytest.raises(Exception, match="SCIP"):
        host.model.optimize()
    assert host.model.getStatus() not in ("optimal", "gaplimit")
    host.model.freeTransform()
    finish(host)


def test_a_tiny_objective_stays_open_at_a_limit():
    """Its variables' bounds alone put it within 1e-9 of any solution."""
    model = Model()
    model.hideOutput()
    espcuts.include(model)
    x, y, cost = (model.addVar(name) for name in "xyt")
    hollow = [1.8 * v**2 - 2.1 * v**1.5 - 1.3 * v + 4 * v**-0.7 for v in (x, y)]
    model.addCons(hollow[0] + hollow[1] <= 1e12 * cost)
    model.setObjective(cost)
    model.setParam("limits/nodes", 3)
    model.optimize()
    assert model.getStatus() == "nodelimit"
    model.setParams({"limits/nodes": -1, "limits/time": PATIENCE})
    model.optimize()
    grid = (step / 1e4 for step in range(1000, 30000))
    least = min(1.8 * v**2 - 2.1 * v**1.5 - 1.3 * v + 4 * v**-0.7 for v in grid)
    assert model.getStatus() == "optimal" and 1e12 * model.getObjVal() == approx(2 * least, rel=GAP)
