"""A design model with a box around a known design, or with its pipes from a catalogue."""

import functools
import operator
from pathlib import Path

import signomial_file
from algebra import Expression, Model, Value, total
from large_families import choose

# Hanoi's commercial pipes, from 12 to 40 inches, in metres.
HANOI_DIAMETERS = [0.3048, 0.4064, 0.508, 0.6096, 0.762, 1.016]
HAZEN_WILLIAMS = 4.87
# The cost of the best design known with them.
HANOI_BEST = 22560.57


def as_model(program: signomial_file.Program) -> Model:
    model = Model()
    x = model.vector(program.variables)

    def term(coefficient: float, powers: signomial_file.Powers) -> Value:
        factors = [x[j] if a == 1 else x[j] ** a for j, a in powers.items()]
        return coefficient * functools.reduce(operator.mul, factors) if factors else coefficient

    def body(terms: signomial_file.Terms) -> Expression:
        return total(term(*each) for each in terms)

    model.objective = body(program.objective)
    for row in program.rows:
        model.require(body(row.terms), row.lower, row.upper)
    return model


def boxed(path: Path, factor: float) -> Model:
    """Each variable is within a factor of its value in the .sol file beside the model."""
    model = as_model(signomial_file.read(path))
    design = dict(line.split() for line in path.with_suffix(".sol").read_text().splitlines())
    for variable in model.variables:
        value = float(design[variable.body.name])
        variable.lower, variable.upper = value / factor, value * factor
    return model


def with_real_pipes(path: Path) -> Model:
    """The Hanoi network with Hazen and Williams's friction, whose exponent marks the diameters."""
    program = signomial_file.read(path)
    powers = (pair for row in program.rows for _, own in row.terms for pair in own.items())
    model = as_model(program)
    for j in sorted({j for j, a in powers if round(abs(a), 2) == HAZEN_WILLIAMS}):
        choose(model, model.variables[j].body, HANOI_DIAMETERS)
    return model
