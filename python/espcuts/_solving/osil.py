"""Writes a program as OSiL, with every digit.

All rows are nonlinear ones, since SCIP's linear rows drop coefficients below 1e-9.
"""

import math
import re
from collections.abc import Iterator

from .program import NONNEGATIVE, Powers, Program, Signomial

_LONGEST_NAME = 200
_SPECIAL = re.compile(r"""[\s"'&<>#\x00-\x1f]""")
_RESERVED = re.compile("nlobjvar|objconst|indslack_|espcuts|constraint_|choices_of_|_logic")


def plain_name(text: str) -> str:
    """A name that OSiL and a solution file both take as it is, and that is none of the added ones."""
    name = _SPECIAL.sub("_", text[-_LONGEST_NAME:])
    return f"x_{name}" if _RESERVED.match(name) else name


def lines(program: Program) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<osil xmlns="os.optimizationservices.org"><instanceData>'
    yield f'<variables numberOfVariables="{len(program.names)}">'
    for j, name in enumerate(program.names):
        lower, upper = map(_number, program.bounds.get(j, NONNEGATIVE))
        kind = ' type="I"' if j in program.integers else ""
        yield f'<var name="{name}"{kind} lb="{lower}" ub="{upper}"/>'
    yield "</variables>"

    bodies = {i: {p: c for p, c in row.terms.items() if p} for i, row in enumerate(program.rows)}
    sense = "max" if program.is_maximized else "min"
    yield '<objectives numberOfObjectives="1">'
    match list(program.cost.items()):
        case [(((j, 1.0),), 1.0)] if j >= 0:
            yield f'<obj maxOrMin="{sense}" numberOfObjCoef="1"><coef idx="{j}">1</coef></obj>'
        case terms:
            yield f'<obj maxOrMin="{sense}" numberOfObjCoef="0"/>'
            bodies |= {-1: program.cost} if terms else {}
    yield "</objectives>"

    yield f'<constraints numberOfConstraints="{len(program.rows)}">'
    for row in program.rows:
        side = _number(0.0 - row.terms.get((), 0.0))
        lower = f' lb="{side}"' if row.is_equation else ""
        yield f'<con name="{row.name}"{lower} ub="{side}"/>'
    yield "</constraints>"

    yield f'<nonlinearExpressions numberOfNonlinearExpressions="{len(bodies)}">'
    for index, body in bodies.items():
        yield f'<nl idx="{index}"><sum>'
        yield from (_product(program, *term) for term in body.items())
        yield "</sum></nl>"
    yield "</nonlinearExpressions></instanceData></osil>"


def _number(value: float) -> str:
    return repr(value) if math.isfinite(value) else "INF" if value > 0 else "-INF"


def _product(program: Program, powers: Powers, coefficient: float) -> str:
    factors = (
        _factor(program, j)
        if exponent == 1
        else f'<power>{_factor(program, j)}<number value="{exponent!r}"/></power>'
        for j, exponent in powers
    )
    return f'<product><number value="{coefficient!r}"/>{"".join(factors)}</product>'


def _factor(program: Program, j: int) -> str:
    if j >= 0:
        return f'<variable idx="{j}"/>'
    function = program.functions[~j]
    arguments = "".join(_sum(program, argument) for argument in function.arguments)
    return (
        arguments if function.name == "sum" else f"<{function.name}>{arguments}</{function.name}>"
    )


def _sum(program: Program, terms: Signomial) -> str:
    match list(terms.items()):
        case []:
            return '<number value="0"/>'
        case [(((j, 1.0),), 1.0)]:
            return _factor(program, j)
        case listed:
            return f"<sum>{''.join(_product(program, *term) for term in listed)}</sum>"
