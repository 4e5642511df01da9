"""A signomial program as an OSiL file in which each row is a sum of products, and its restatements."""

import math
import random
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

Powers = dict[int, float]
Terms = list[tuple[float, Powers]]


@dataclass
class Row:
    terms: Terms
    lower: float
    upper: float


@dataclass
class Program:
    """Minimizes over variables that are at least 0 and have no other bound."""

    variables: int
    objective: Terms
    rows: list[Row]


def read(path: Path) -> Program:
    root = ET.parse(path).getroot()
    rows = [
        Row([], float(row.get("lb", "-inf")), float(row.get("ub", "inf")))
        for row in root.findall(".//{*}con")
    ]
    costs = root.findall(".//{*}coef")
    objective = [(float(cost.text or 0), {int(cost.attrib["idx"]): 1.0}) for cost in costs]
    for expression in root.findall(".//{*}nl"):
        index = int(expression.attrib["idx"])
        (objective if index < 0 else rows[index].terms).extend(map(_term, expression[0]))
    return Program(len(root.findall(".//{*}var")), objective, rows)


def _term(element: ET.Element) -> tuple[float, Powers]:
    kind = element.tag.rpartition("}")[2]
    if kind == "number":
        return float(element.attrib["value"]), {}
    if kind == "variable":
        return float(element.get("coef", 1)), {int(element.attrib["idx"]): 1.0}
    if kind == "power":
        return 1.0, {int(element[0].attrib["idx"]): float(element[1].attrib["value"])}
    if kind != "product":
        raise ValueError(f"<{kind}> is not part of a monomial")
    factors = [_term(factor) for factor in element]
    powers = {j: a for _, own in factors for j, a in own.items()}
    return math.prod(coefficient for coefficient, _ in factors), powers


def write(program: Program, path: Path) -> None:
    def product(coefficient: float, powers: Powers) -> str:
        factors = (
            f'<power><variable idx="{j}"/><number value="{a!r}"/></power>'
            for j, a in powers.items()
        )
        return f'<product><number value="{coefficient!r}"/>{"".join(factors)}</product>'

    def sides(row: Row) -> str:
        ends = (("lb", row.lower), ("ub", row.upper))
        return " ".join(f'{name}="{end!r}"' for name, end in ends if math.isfinite(end))

    bodies = [program.objective, *(row.terms for row in program.rows)]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<osil xmlns="os.optimizationservices.org"><instanceData>',
        f'<variables numberOfVariables="{program.variables}">',
        *(f'<var name="x{j}" lb="0"/>' for j in range(program.variables)),
        '</variables><objectives numberOfObjectives="1">',
        '<obj maxOrMin="min" numberOfObjCoef="0"/></objectives>',
        f'<constraints numberOfConstraints="{len(program.rows)}">',
        *(f"<con {sides(row)}/>" for row in program.rows),
        f'</constraints><nonlinearExpressions numberOfNonlinearExpressions="{len(bodies)}">',
        *(
            f'<nl idx="{index}"><sum>{"".join(product(*term) for term in terms)}</sum></nl>'
            for index, terms in enumerate(bodies, -1)
        ),
        "</nonlinearExpressions></instanceData></osil>",
    ]
    path.write_text("\n".join(lines) + "\n")


def restated(program: Program, seed: int) -> Program:
    """The same program in another order, with each variable and row in a unit from 1e-3 to 1e3.

    A unit is nearer to one under a high power, as SCIP reads no number beyond 1e20.
    """
    chance = random.Random(seed)
    places = chance.sample(range(program.variables), program.variables)
    highest = [1.0] * program.variables
    for terms in [program.objective, *(row.terms for row in program.rows)]:
        for _, powers in terms:
            for j, exponent in powers.items():
                highest[j] = max(highest[j], abs(exponent) * len(powers) / 3)
    units = [10 ** (chance.uniform(-3, 3) / high) for high in highest]

    def convert(terms: Terms, factor: float) -> Terms:
        return [
            (
                factor * coefficient * math.prod(units[j] ** a for j, a in powers.items()),
                {places[j]: a for j, a in powers.items()},
            )
            for coefficient, powers in chance.sample(terms, len(terms))
        ]

    def convert_row(row: Row) -> Row:
        factor = 10 ** chance.uniform(-3, 3)
        largest = max(abs(coefficient) for coefficient, _ in convert(row.terms, factor))
        factor *= min(1.0, 1e18 / largest)
        return Row(convert(row.terms, factor), factor * row.lower, factor * row.upper)

    rows = [convert_row(row) for row in chance.sample(program.rows, len(program.rows))]
    return Program(program.variables, convert(program.objective, 1.0), rows)


def repeated(program: Program, copies: int) -> Program:
    """Copies under one objective, their mean, in which neighbours are within 1% of each other."""

    def shift(terms: Terms, copy: int, factor: float = 1.0) -> Terms:
        first = copy * program.variables
        return [(factor * c, {first + j: a for j, a in powers.items()}) for c, powers in terms]

    rows = [
        Row(shift(row.terms, copy), row.lower, row.upper)
        for copy in range(copies)
        for row in program.rows
    ]
    for j in range(0, (copies - 1) * program.variables, 100):
        rows.append(Row([(1.0, {j: 1.0, j + program.variables: -1.0})], 0.99, 1.01))
    objective = [t for copy in range(copies) for t in shift(program.objective, copy, 1 / copies)]
    return Program(copies * program.variables, objective, rows)
