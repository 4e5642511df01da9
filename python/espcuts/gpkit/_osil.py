"""Writes a program as OSiL, with every digit.

All rows are nonlinear ones, since SCIP's linear rows drop coefficients below 1e-9.
"""

import re
from collections.abc import Iterator

from ._program import Powers, Program, Row, Signomial

_LONGEST_NAME = 200


def plain_name(text: str) -> str:
    """A name that OSiL and a solution file both take as it is, and that is none of the added ones."""
    name = re.sub(r"""[\s"'&<>#\x00-\x1f]""", "_", text[-_LONGEST_NAME:])
    return f"_{name}" if re.match("nlobjvar|espcuts|constraint_|choices_of_", name) else name


def lines(program: Program) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<osil xmlns="os.optimizationservices.org"><instanceData>'
    yield f'<variables numberOfVariables="{len(program.names)}">'
    for j, name in enumerate(program.names):
        if bounds := program.integers.get(j):
            yield f'<var name="{name}" type="I" lb="{bounds[0]!r}" ub="{bounds[1]!r}"/>'
        else:
            yield f'<var name="{name}" lb="0"/>'
    yield "</variables>"

    bodies = {index: _body(row) for index, row in enumerate(program.rows)}
    yield '<objectives numberOfObjectives="1">'
    match list(program.cost.items()):
        case [(((j, 1.0),), 1.0)]:
            yield f'<obj maxOrMin="min" numberOfObjCoef="1"><coef idx="{j}">1</coef></obj>'
        case _:
            yield '<obj maxOrMin="min" numberOfObjCoef="0"/>'
            bodies[-1] = program.cost
    yield "</objectives>"

    yield f'<constraints numberOfConstraints="{len(program.rows)}">'
    for row in program.rows:
        side = 0 if () not in row.terms else 1 if row.terms[()] < 0 else -1
        lower = f' lb="{side}"' if row.is_equation else ""
        yield f'<con name="{row.name}"{lower} ub="{side}"/>'
    yield "</constraints>"

    yield f'<nonlinearExpressions numberOfNonlinearExpressions="{len(bodies)}">'
    for index, terms in bodies.items():
        yield f'<nl idx="{index}"><sum>'
        yield from (_product(powers, coefficient) for powers, coefficient in terms.items())
        yield "</sum></nl>"
    yield "</nonlinearExpressions></instanceData></osil>"


def _body(row: Row) -> Signomial:
    """The terms in units of the constant, which SCIP could take for zero or infinity."""
    unit = abs(row.terms.get((), 1.0))
    return {powers: coefficient / unit for powers, coefficient in row.terms.items() if powers}


def _product(powers: Powers, coefficient: float) -> str:
    factors = (
        f'<variable idx="{j}"/>'
        if exponent == 1
        else f'<power><variable idx="{j}"/><number value="{exponent!r}"/></power>'
        for j, exponent in powers
    )
    return f'<product><number value="{coefficient!r}"/>{"".join(factors)}</product>'
