"""What each of CVXPY's atoms is, as an array of signomials.

Within a constraint or objective that follows CVXPY's rules for geometric programs, a larger maximum
never helps. There a helper variable above its arguments stands for it, and the like for other
atoms, so that the solver sees a geometric program too.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._solving.program import Signomial
from ._algebra import ONE, Algebra, constant, difference, scaled, total

Array = NDArray[Any]
"""Of signomials."""


class TranslationError(ValueError):
    """The problem holds something that espcuts does not take. The message names it."""


@dataclass(frozen=True)
class Call:
    """An atom, with its arguments translated."""

    algebra: Algebra
    atom: Any
    arguments: Sequence[Array]
    is_geometric: bool

    @property
    def first(self) -> Array:
        return self.arguments[0]


def each(function: Callable[..., Signomial], *arrays: NDArray[Any]) -> Array:
    """Applies it to the elements that NumPy's broadcasting brings together."""
    shape = np.broadcast_shapes(*{it.shape for it in arrays})
    flat = (it.flat if it.shape == shape else np.broadcast_to(it, shape).flat for it in arrays)
    return array([function(*elements) for elements in zip(*flat)], shape)


def array(elements: Sequence[Signomial], shape: tuple[int, ...]) -> Array:
    flat = np.empty(len(elements), dtype=object)
    flat[:] = elements
    return flat.reshape(shape)


def _reduce(call: Call, function: Callable[[list[Signomial]], Signomial]) -> Array:
    """Applies it along the atom's axes, to the elements in CVXPY's order."""
    axis, whole = getattr(call.atom, "axis", None), call.first
    axes = list(range(whole.ndim)) if axis is None else np.atleast_1d(axis).tolist()
    moved = np.moveaxis(whole, axes, range(len(axes)))
    columns = moved.reshape((-1, call.atom.size), order="F").T
    results = array([function(list(column)) for column in columns], (-1,))
    return results.reshape(call.atom.shape, order="F")


def _running(call: Call, step: Callable[[Signomial, Signomial], Signomial]) -> Array:
    whole, axis = call.first, call.atom.axis
    if whole.ndim == 0:
        return whole
    whole, axis = (whole.ravel(), 0) if axis is None else (whole, axis)
    return np.asarray(np.frompyfunc(step, 2, 1).accumulate(whole, axis=axis, dtype=object))


def _rearranged(call: Call) -> Array:
    """The atom itself tells where each element goes, when it gets their numbers."""
    numbers, count = [], 1
    for argument in call.arguments:
        numbers.append(np.arange(count, count + argument.size, dtype=float).reshape(argument.shape))
        count += argument.size
    places = call.atom.numeric(numbers)
    places = np.asarray(places.toarray() if hasattr(places, "toarray") else places).astype(int)
    sources = np.concatenate([array([{}], (1,)), *(it.ravel() for it in call.arguments)])
    return np.asarray(sources[places.ravel()].reshape(call.atom.shape))


def _matmul(algebra: Algebra, left: Array, right: Array) -> Array:
    if left.ndim == 0 or right.ndim == 0:
        return each(algebra.times, left, right)
    left, right = np.atleast_2d(left), right[:, None] if right.ndim == 1 else right
    rows, columns = np.broadcast_arrays(
        left[..., None, :], np.swapaxes(right, -1, -2)[..., None, :, :]
    )
    sums = [
        total(algebra.times(a, b) for a, b in zip(rows[at], columns[at]) if a and b)
        for at in np.ndindex(rows.shape[:-1])
    ]
    return array(sums, rows.shape[:-1])


def _extremum(call: Call, name: str, parts: Sequence[Signomial]) -> Signomial:
    if not call.is_geometric or len(parts) == 1:
        return call.algebra.call(name, parts)
    helper = call.algebra.helper()
    for part in parts:
        call.algebra.require(*((part, helper) if name == "max" else (helper, part)))
    return helper


def _absolute(call: Call, terms: Signomial) -> Signomial:
    if call.atom.args[0].is_nonneg() or call.algebra.is_positive(terms):
        return terms
    return call.algebra.call("max", [terms, scaled(terms, -1.0)])


def _norm(call: Call, parts: list[Signomial]) -> Signomial:
    algebra, p = call.algebra, float(call.atom.p)
    bases = parts if p < 1 or p % 2 == 0 else [_absolute(call, it) for it in parts]
    return algebra.power(total(algebra.power(it, p) for it in bases), 1 / p)


def _geometric_mean(call: Call, parts: list[Signomial]) -> Signomial:
    # CVXPY has dropped the weights of zero.
    kept = array(parts, (-1,))[getattr(call.atom, "_keep", ...)]
    return call.algebra.product(map(call.algebra.power, kept, map(float, call.atom.w)))


def _geometric_matmul(call: Call) -> Array:
    algebra, bases = call.algebra, call.first.reshape(len(call.first), -1).T
    rows = np.atleast_2d(numbers_of(call.atom.A)).tolist()
    products = [algebra.product(map(algebra.power, own, row)) for row in rows for own in bases]
    return array(products, (-1,))


def _logarithm(call: Call, terms: Signomial) -> Signomial:
    return call.algebra.call("ln", [terms])


def _positive_part(call: Call, terms: Signomial) -> Signomial:
    """For an atom that CVXPY's geometric programs define only where it is positive."""
    if not call.is_geometric:
        call.algebra.require_nonnegative(terms)
        return terms
    helper = call.algebra.helper()
    call.algebra.require(helper, terms)
    return helper


def _log(call: Call) -> Array:
    logarithms = each(lambda it: _logarithm(call, it), call.first)
    return (
        each(lambda it: _positive_part(call, it), logarithms) if call.is_geometric else logarithms
    )


def _perron_root(call: Call) -> Array:
    """A positive matrix has one positive eigenvector, and X·v ≤ λ·v holds from its eigenvalue up."""
    algebra, matrix = _of_positive(call)
    root, vector = algebra.helper(), array([ONE, *(algebra.helper() for _ in matrix[1:])], (-1,))
    for image, own in zip(_matmul(algebra, matrix, vector).flat, vector):
        algebra.require(image, algebra.times(root, own), is_equation=not call.is_geometric)
    return array([root], ())


def _resolvent(call: Call) -> Array:
    """A positive Y with Y·X + I ≤ Y exists only if the series I + X + X² + ... converges, and
    is at least its sum.
    """
    algebra, matrix = _of_positive(call)
    inverse = each(lambda _: algebra.helper(), matrix)
    for (i, j), own in np.ndenumerate(_matmul(algebra, inverse, matrix)):
        lesser = total([own, constant(i == j)])
        algebra.require(lesser, inverse.item(i, j), is_equation=not call.is_geometric)
    return inverse


def _of_positive(call: Call) -> tuple[Algebra, Array]:
    if not all(map(call.algebra.is_positive, call.first.flat)):
        raise TranslationError(f"{type(call.atom).__name__} needs a matrix of positive entries")
    return call.algebra, call.first


def _quadratic_form(call: Call) -> Array:
    vector, algebra = call.first.ravel().tolist(), call.algebra
    rows = np.ndenumerate(np.atleast_2d(call.arguments[1]))
    return array([total(algebra.product([vector[i], it, vector[j]]) for (i, j), it in rows)], ())


def _squares_over(call: Call, parts: list[Signomial]) -> Signomial:
    algebra = call.algebra
    squares = total(algebra.power(it, 2.0) for it in parts)
    return algebra.times(squares, algebra.power(call.arguments[1].item(), -1.0))


def _trace(call: Call) -> Array:
    diagonals = np.diagonal(call.first, 0, -2, -1).reshape(call.atom.size, -1)
    return array(list(map(total, diagonals)), (-1,))


def _kronecker(call: Call) -> Array:
    left, right = map(np.atleast_2d, call.arguments)
    return each(call.algebra.times, left[:, None, :, None], right[None, :, None, :])


def numbers_of(expression: Any) -> NDArray[np.float64]:
    value = expression.value if hasattr(expression, "value") else expression
    if value is None:
        names = ", ".join(it.name() for it in expression.parameters() if it.value is None)
        raise TranslationError(f"the parameter {names} has no value")
    if np.iscomplexobj(value):
        raise TranslationError("complex numbers are not supported")
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value, dtype=float)


def _elementwise(function: Callable[..., Signomial]) -> Callable[[Call], Array]:
    return lambda call: each(lambda *parts: function(call, *parts), *call.arguments)


def _along_axes(function: Callable[[Call, list[Signomial]], Signomial]) -> Callable[[Call], Array]:
    return lambda call: _reduce(call, lambda parts: function(call, parts))


_REARRANGING = (
    *("index", "special_index", "reshape", "transpose", "Promote", "broadcast_to", "Wrap", "conj"),
    *("Hstack", "Vstack", "Concatenate", "diag_vec", "diag_mat", "upper_tri", "real"),
)

ATOMS: dict[str, Callable[[Call], Array]] = {
    **dict.fromkeys(_REARRANGING, _rearranged),
    "AddExpression": _elementwise(lambda _, *parts: total(parts)),
    "NegExpression": _elementwise(lambda _, it: scaled(it, -1.0)),
    "multiply": _elementwise(lambda c, a, b: c.algebra.times(a, b)),
    "DivExpression": _elementwise(lambda c, a, b: c.algebra.times(a, c.algebra.power(b, -1.0))),
    "Power": _elementwise(lambda c, it: c.algebra.power(it, float(numbers_of(c.atom.p)))),
    "MulExpression": lambda c: _matmul(c.algebra, *c.arguments),
    "kron": _kronecker,
    "Sum": _along_axes(lambda _, parts: total(parts)),
    "Prod": _along_axes(lambda c, parts: c.algebra.product(parts)),
    "Trace": _trace,
    "cumsum": lambda c: _running(c, lambda a, b: total([a, b])),
    "cumprod": lambda c: _running(c, c.algebra.times),
    "maximum": _elementwise(lambda c, *parts: _extremum(c, "max", parts)),
    "minimum": _elementwise(lambda c, *parts: _extremum(c, "min", parts)),
    "max": _along_axes(lambda c, parts: _extremum(c, "max", parts)),
    "min": _along_axes(lambda c, parts: _extremum(c, "min", parts)),
    "abs": _elementwise(_absolute),
    "norm1": _along_axes(lambda c, parts: total(_absolute(c, it) for it in parts)),
    "norm_inf": _along_axes(lambda c, own: _extremum(c, "max", [_absolute(c, it) for it in own])),
    "Pnorm": _along_axes(_norm),
    "GeoMean": _along_axes(_geometric_mean),
    "gmatmul": _geometric_matmul,
    "QuadForm": _quadratic_form,
    "quad_over_lin": _along_axes(_squares_over),
    "one_minus_pos": _elementwise(lambda c, it: _positive_part(c, difference(ONE, it))),
    "pf_eigenvalue": _perron_root,
    "eye_minus_inv": _resolvent,
    "exp": _elementwise(lambda c, it: c.algebra.call("exp", [it])),
    "xexp": _elementwise(lambda c, it: c.algebra.times(it, c.algebra.call("exp", [it]))),
    "log": _log,
    "log1p": _elementwise(lambda c, it: _logarithm(c, total([ONE, it]))),
    "logistic": _elementwise(
        lambda c, it: _logarithm(c, total([ONE, c.algebra.call("exp", [it])]))
    ),
    "log_sum_exp": _along_axes(
        lambda c, parts: _logarithm(c, total(c.algebra.call("exp", [it]) for it in parts))
    ),
}
# Earlier releases of CVXPY spell these so.
ATOMS |= {"power": ATOMS["Power"], "trace": ATOMS["Trace"], "geo_mean": ATOMS["GeoMean"]}


def rule_for(atom: Any) -> Callable[[Call], Array] | None:
    """A subclass has its parent's rule only if it has its parent's values too."""
    for kind in type(atom).__mro__:
        if kind.__module__.startswith("cvxpy.") and kind.__name__ in ATOMS:
            return ATOMS[kind.__name__]
        if "numeric" in vars(kind):
            break
    return None
