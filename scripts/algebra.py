"""Models written with Python's operators: their value at a point, and their OSiL file."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

Point = Mapping[str, float]

# By their names in OSiL.
OPERATORS: dict[str, Callable[..., float]] = {
    "sum": lambda *terms: math.fsum(terms),
    "times": operator.mul,
    "divide": operator.truediv,
    "power": math.pow,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": math.log,
    "abs": abs,
}


@dataclass(frozen=True)
class Expression:
    """An operator and its operands, or a variable's name and none."""

    name: str
    operands: tuple[Value, ...] = ()

    def __add__(self, other: Value) -> Expression:
        return total([self, other])

    def __radd__(self, other: float) -> Expression:
        return total([other, self])

    def __neg__(self) -> Expression:
        return -1.0 * self

    def __sub__(self, other: Value) -> Expression:
        return self + -other

    def __rsub__(self, other: float) -> Expression:
        return other + -self

    def __mul__(self, other: Value) -> Expression:
        return Expression("times", (self, other))

    def __rmul__(self, other: float) -> Expression:
        return Expression("times", (other, self))

    def __truediv__(self, other: Value) -> Expression:
        return Expression("divide", (self, other))

    def __rtruediv__(self, other: float) -> Expression:
        return Expression("divide", (other, self))

    def __pow__(self, other: Value) -> Expression:
        return Expression("power", (self, other))

    def __abs__(self) -> Expression:
        return Expression("abs", (self,))


Value = Expression | float


def sqrt(argument: Value) -> Expression:
    return Expression("sqrt", (argument,))


def exp(argument: Value) -> Expression:
    return Expression("exp", (argument,))


def log(argument: Value) -> Expression:
    return Expression("ln", (argument,))


def total(values: Iterable[Value]) -> Expression:
    return Expression("sum", tuple(term for value in values for term in _terms(value) if term != 0))


def dot(weights: Iterable[float], values: Iterable[Expression]) -> Expression:
    return total(weight * value for weight, value in zip(weights, values, strict=True))


def evaluate(value: Value, point: Point) -> float:
    """Raises ValueError or ArithmeticError outside a function's domain."""
    if not isinstance(value, Expression):
        return value
    if not value.operands:
        return point[value.name]
    return OPERATORS[value.name](*(evaluate(operand, point) for operand in value.operands))


def _terms(value: Value) -> tuple[Value, ...]:
    return value.operands if isinstance(value, Expression) and value.name == "sum" else (value,)


@dataclass
class Range:
    """A row, or a variable with its bounds."""

    body: Expression
    lower: float
    upper: float
    is_integer: bool = False

    def miss(self, point: Point, least_size: float) -> float:
        """How far the point is outside, relative to the largest term or to `least_size`."""
        terms = [evaluate(term, point) for term in _terms(self.body)]
        value = math.fsum(terms)
        excess = max(self.lower - value, value - self.upper, 0)
        fraction = abs(value - round(value)) if self.is_integer else 0
        return max(fraction, excess and excess / max(least_size, excess, *map(abs, terms)))


@dataclass
class Model:
    variables: list[Range] = field(default_factory=list)
    rows: list[Range] = field(default_factory=list)
    objective: Value = 0.0
    maximizes: bool = False

    def variable(
        self, lower: float = 0, upper: float = math.inf, is_integer: bool = False
    ) -> Expression:
        variable = Expression(f"x{len(self.variables)}")
        self.variables.append(Range(variable, lower, upper, is_integer))
        return variable

    def vector(self, count: int, lower: float = 0) -> list[Expression]:
        return [self.variable(lower) for _ in range(count)]

    def require(self, body: Expression, lower: float = -math.inf, upper: float = math.inf) -> None:
        self.rows.append(Range(body, lower, upper))

    def equate(self, body: Expression, side: float) -> None:
        self.require(body, side, side)

    def value_at(self, values: Iterable[float]) -> float:
        """The objective, given the variables' values in their order."""
        names = (variable.body.name for variable in self.variables)
        return evaluate(self.objective, dict(zip(names, values, strict=True)))

    def violation(self, point: Point) -> float:
        """The worst miss. A row with a tiny side is held as strictly as any other."""
        misses = [variable.miss(point, 1) for variable in self.variables]
        for row in self.rows:
            side = min(abs(row.lower), abs(row.upper))
            misses.append(row.miss(point, side if 0 < side < TINY else 1))
        return max(misses)


# Below this size, docs/safeguards.md grants a row no absolute tolerance.
TINY = 8e-3


def _affine(value: Value) -> dict[str, float] | None:
    """The coefficients by variable, with the constant under "", or None if it is not affine."""
    match value:
        case Expression(name, ()):
            return {name: 1.0}
        case Expression("sum", terms):
            coefficients, others = _split(terms)
            return None if others else coefficients
        case Expression("times", (float() | int() as factor, inner)) | Expression(
            "times", (inner, float() | int() as factor)
        ):
            own = _affine(inner)
            return own and {name: factor * coefficient for name, coefficient in own.items()}
        case Expression():
            return None
    return {"": value}


def _split(terms: Iterable[Value]) -> tuple[dict[str, float], list[Value]]:
    coefficients: dict[str, float] = {}
    others = []
    for term in terms:
        if (own := _affine(term)) is None:
            others.append(term)
        for name, coefficient in (own or {}).items():
            coefficients[name] = coefficients.get(name, 0) + coefficient
    return coefficients, others


def write(model: Model, path: Path) -> None:
    """Linear terms go where a modelling language puts them, so that SCIP sees linear rows."""
    index = {variable.body.name: j for j, variable in enumerate(model.variables)}

    def tree(value: Value) -> str:
        if not isinstance(value, Expression):
            return f'<number value="{value!r}"/>'
        if not value.operands:
            return f'<variable idx="{index[value.name]}"/>'
        return f"<{value.name}>{''.join(map(tree, value.operands))}</{value.name}>"

    def ends(range_: Range, shift: float = 0) -> str:
        return f'lb="{range_.lower - shift!r}" ub="{range_.upper - shift!r}"'.replace("inf", "INF")

    def array(tag: str, values: Iterable[float]) -> str:
        return f"<{tag}>{''.join(f'<el>{value!r}</el>' for value in values)}</{tag}>"

    parts = [_split(_terms(body)) for body in [model.objective, *(r.body for r in model.rows)]]
    offset, *constants = (coefficients.pop("", 0) for coefficients, _ in parts)
    costs, *matrix = (coefficients for coefficients, _ in parts)
    trees = [
        f'<nl idx="{i}">{tree(total(others))}</nl>'
        for i, (_, others) in enumerate(parts, -1)
        if others
    ]
    linear = [
        f'<linearConstraintCoefficients numberOfValues="{sum(map(len, matrix))}">',
        array("start", itertools.accumulate(map(len, matrix), initial=0)),
        array("colIdx", (index[name] for row in matrix for name in row)),
        array("value", (value for row in matrix for value in row.values())),
        "</linearConstraintCoefficients>",
    ]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<osil xmlns="os.optimizationservices.org"><instanceData>',
        f'<variables numberOfVariables="{len(index)}">',
        *(
            f'<var name="{v.body.name}" {ends(v)} type="{"I" if v.is_integer else "C"}"/>'
            for v in model.variables
        ),
        '</variables><objectives numberOfObjectives="1">',
        f'<obj maxOrMin="{"max" if model.maximizes else "min"}" constant="{offset!r}"',
        f' numberOfObjCoef="{len(costs)}">',
        *(f'<coef idx="{index[name]}">{cost!r}</coef>' for name, cost in costs.items()),
        f'</obj></objectives><constraints numberOfConstraints="{len(model.rows)}">',
        *(f"<con {ends(row, constant)}/>" for row, constant in zip(model.rows, constants)),
        "</constraints>",
        *(linear if any(matrix) else []),
        f'<nonlinearExpressions numberOfNonlinearExpressions="{len(trees)}">',
        *trees,
        "</nonlinearExpressions></instanceData></osil>",
    ]
    path.write_text("\n".join(lines) + "\n")
