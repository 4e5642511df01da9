"""Models from first courses in optimization, each with an optimum that no solver supplied.

A family fills an empty model of size n with random data, and returns the optimum.
"""

import itertools
import math
from collections.abc import Callable
from random import Random

from algebra import Model, dot, exp, log, sqrt, total

Curve = Callable[[float], float]


def draws(chance: Random, count: int, low: float, high: float) -> list[float]:
    return [float(f"{chance.uniform(low, high):.3g}") for _ in range(count)]


def root(falling: Curve, low: float, high: float) -> float:
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return low


def least(unimodal: Curve, low: float, high: float) -> float:
    """The least value, by golden sections."""
    share = (math.sqrt(5) - 1) / 2
    inner = low + share * (high - low)
    value = unimodal(inner)
    for _ in range(45):
        other = high - share * (high - low)
        if (other_value := unimodal(other)) < value:
            high, inner, value = inner, other, other_value
        else:
            low, high = high, other
    return value


def least_in_square(model: Model, low: float, high: float) -> float:
    """The least value of a convex objective in two variables."""
    return least(lambda a: least(lambda b: model.value_at([a, b]), low, high), low, high)


def order_quantities(model: Model, chance: Random, n: int) -> float:
    """Economic order quantities under a shared budget."""
    ordering, holding = draws(chance, n, 2e4, 9e5), draws(chance, n, 0.5, 8)
    prices, lots = draws(chance, n, 5, 90), model.vector(n)
    model.objective = total(a / q + h / 2 * q for a, h, q in zip(ordering, holding, lots))

    def best(multiplier: float) -> list[float]:
        return [
            math.sqrt(a / (h / 2 + multiplier * p)) for a, h, p in zip(ordering, holding, prices)
        ]

    planted = best(chance.uniform(0.02, 0.2))
    model.require(dot(prices, lots), upper=sum(p * q for p, q in zip(prices, planted)))
    return model.value_at(planted)


def water_filling(model: Model, chance: Random, n: int) -> float:
    """The capacity of noisy channels that share a power, in watts."""
    noises, powers, budget = draws(chance, n, 0.002, 0.08), model.vector(n), 0.02 * n
    model.objective = total(log(1 + p / noise) for p, noise in zip(powers, noises))
    model.maximizes = True
    model.require(total(powers), upper=budget)
    level = root(lambda level: budget - sum(max(0, level - noise) for noise in noises), 0, 1)
    return model.value_at(max(0, level - noise) for noise in noises)


def entropy(model: Model, chance: Random, n: int) -> float:
    """The distribution of most entropy with a given mean energy, which is Gibbs's."""
    energies, shares = draws(chance, n, 1, 10), model.vector(n)
    weights = [math.exp(-0.3 * energy) for energy in energies]
    planted = [weight / sum(weights) for weight in weights]
    model.objective, model.maximizes = total(-p * log(p) for p in shares), True
    model.equate(total(shares), 1)
    model.equate(dot(energies, shares), sum(e * p for e, p in zip(energies, planted)))
    return model.value_at(planted)


def portfolio(model: Model, chance: Random, n: int) -> float:
    """Least variance for a return. The returns make a planted portfolio meet the KKT conditions."""
    betas, own = draws(chance, n, 0.05, 0.25), draws(chance, n, 0.01, 0.09)
    covariance = [
        [a * b + own[i] * (i == j) for j, b in enumerate(betas)] for i, a in enumerate(betas)
    ]
    weights = [weight * (i % 3 != 2) for i, weight in enumerate(draws(chance, n, 1, 4))]
    planted = [weight / sum(weights) for weight in weights]
    risks = [sum(c * w for c, w in zip(row, planted)) for row in covariance]
    returns = [0.02 + 2 * risk - 0.01 * (w == 0) for risk, w in zip(risks, planted)]
    x = model.vector(n)
    model.objective = total(covariance[i][j] * x[i] * x[j] for i in range(n) for j in range(n))
    model.equate(total(x), 1)
    model.require(dot(returns, x), lower=sum(r * w for r, w in zip(returns, planted)))
    return model.value_at(planted)


def cobb_douglas(model: Model, chance: Random, n: int) -> float:
    """A household's utility within its income."""
    shares, prices = draws(chance, n, 0.4 / n, 1.2 / n), draws(chance, n, 1, 60)
    goods, income = model.vector(n), 3200
    first, *others = (good**share for good, share in zip(goods, shares))
    for factor in others:
        first *= factor
    model.objective, model.maximizes = first, True
    model.require(dot(prices, goods), upper=income)
    return model.value_at(income * a / sum(shares) / p for a, p in zip(shares, prices))


def weber(model: Model, chance: Random, n: int) -> float:
    """A depot with the least tonne-kilometres to its customers."""
    x, y = model.vector(2)
    customers = zip(draws(chance, n, 20, 50), draws(chance, n, 0, 200), draws(chance, n, 0, 200))
    model.objective = total(w * sqrt((x - a) ** 2 + (y - b) ** 2) for w, a, b in customers)
    return least_in_square(model, 0, 200)


def weibull(model: Model, chance: Random, n: int) -> float:
    """The likeliest shape and scale for lifetimes in hours."""
    lives = [round(chance.weibullvariate(1200, 1.8)) + 1 for _ in range(n)]
    shape, scale = model.vector(2)
    model.objective = total(
        log(shape / scale) + (shape - 1) * log(t / scale) - (t / scale) ** shape for t in lives
    )
    model.maximizes = True

    def slope(k: float) -> float:
        weighted = sum(t**k * math.log(t) for t in lives) / sum(t**k for t in lives)
        return float(1 / k + sum(map(math.log, lives)) / n - weighted)

    k = root(slope, 0.01, 60)
    return model.value_at([k, (sum(t**k for t in lives) / n) ** (1 / k)])


def logistic(model: Model, chance: Random, n: int) -> float:
    """The likeliest curve of response to a dose. Each dose has both outcomes."""
    intercept, slope = model.vector(2, lower=-math.inf)
    terms = []
    for i in range(n):
        dose = 0.5 + 4 * i / n
        cured = 1 + sum(chance.random() < 1 / (1 + math.exp(2 - dose)) for _ in range(18))
        score = intercept + dose * slope
        terms += [cured * log(1 + exp(-score)), (20 - cured) * log(1 + exp(score))]
    model.objective = total(terms)
    return least_in_square(model, -20, 20)


def decay(model: Model, chance: Random, n: int) -> float:
    """Least squares for counts that fall exponentially. The best amplitude is a projection."""
    times = [60 * i / n for i in range(n)]
    counts = [
        round(500 * math.exp(-0.04 * t) + chance.choice([-1, 1]) * chance.uniform(5, 20))
        for t in times
    ]
    amplitude, rate = model.vector(2)
    model.objective = total((amplitude * exp(-t * rate) - c) ** 2 for t, c in zip(times, counts))

    def residual(k: float) -> float:
        curve = [math.exp(-k * t) for t in times]
        best = sum(e * c for e, c in zip(curve, counts)) / sum(e * e for e in curve)
        return model.value_at([best, k])

    near = min((i / 500 for i in range(1, 500)), key=residual)
    return least(residual, near - 0.002, near + 0.002)


def chain(model: Model, chance: Random, n: int) -> float:
    """Rigid links between two posts. Each link's slope is the weight it carries over the tension."""
    link, tension, post = chance.uniform(0.5, 2), n * chance.uniform(0.2, 0.6), 2.0 * n
    angles = [math.atan((i - (n - 1) / 2) / tension) for i in range(n)]
    *across, span = itertools.accumulate(link * math.cos(angle) for angle in angles)
    heights = [post + rise for rise in itertools.accumulate(link * math.sin(a) for a in angles)]
    x, y = model.vector(n - 1), model.vector(n - 1)
    gaps = [(x[0], y[0] - post), (span - x[-1], post - y[-1])]
    gaps += [(x[i] - x[i - 1], y[i] - y[i - 1]) for i in range(1, n - 1)]
    for run, rise in gaps:
        model.equate(run**2 + rise**2, link**2)
    model.objective = 9.81 * link * total(y)
    return model.value_at(across + heights[:-1])


def sampling(model: Model, chance: Random, n: int) -> float:
    """Stratified samples with the least variance within a budget, which Neyman allocated."""
    spreads, costs = draws(chance, n, 5 / n, 60 / n), draws(chance, n, 4, 40)
    samples, budget = model.vector(n), 20000
    model.objective = total(s**2 / size for s, size in zip(spreads, samples))
    model.require(dot(costs, samples), upper=budget)
    return sum(s * math.sqrt(c) for s, c in zip(spreads, costs)) ** 2 / budget


def economies_of_scale(model: Model, chance: Random, n: int) -> float:
    """Plants with concave costs. The optimum is a vertex, so its outputs are whole numbers."""
    rates, powers = draws(chance, n, 800, 1500), draws(chance, n, 0.55, 0.8)
    capacities = [chance.randint(10, 40) for _ in range(n)]
    outputs, demand = [model.variable(upper=c) for c in capacities], sum(capacities) * 3 // 5
    model.objective = total(r * x**p for r, x, p in zip(rates, outputs, powers))
    model.require(total(outputs), lower=demand)
    cheapest = [0.0] + [math.inf] * demand
    for rate, power, capacity in zip(rates, powers, capacities):
        cheapest = [
            min(cheapest[need - x] + rate * x**power for x in range(min(need, capacity) + 1))
            for need in range(demand + 1)
        ]
    return cheapest[demand]


def circles(model: Model, chance: Random, n: int) -> float:
    """The largest equal circles in a square plate, from the known spreads of points in a square."""
    spread = {3: math.sqrt(6) - math.sqrt(2), 5: math.sqrt(2) / 2, 6: math.sqrt(13) / 6}[n]
    side, radius, x, y = chance.randint(20, 90), model.variable(), model.vector(n), model.vector(n)
    for coordinate in x + y:
        model.require(coordinate - radius, lower=0)
        model.require(coordinate + radius, upper=side)
    for i, j in itertools.combinations(range(n), 2):
        model.require((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2 - 4 * radius**2, lower=0)
    model.objective, model.maximizes = radius, True
    return side * spread / (2 + 2 * spread)


def compression(model: Model, chance: Random, n: int) -> float:
    """The work of cooled stages, in pascals and joules. At best all outlets are equally hot."""
    inlets, first, last, power = draws(chance, n, 295, 310), 1e5, 2e7, 0.286
    between = model.vector(n - 1)
    ratios = [between[0] / first, *(b / a for a, b in itertools.pairwise(between))]
    ratios.append(last / between[-1])
    model.objective = total(1005 * t * (ratio**power - 1) for t, ratio in zip(inlets, ratios))
    outlet = math.pow(math.prod(inlets) * math.pow(last / first, power), 1 / n)
    return 1005 * (n * outlet - sum(inlets))


def log_sum_exp(model: Model, chance: Random, n: int) -> float:
    """A smooth maximum of planes, whose weighted slopes cancel at a planted point."""
    weights, planted = draws(chance, 2 * n, 1, 5), draws(chance, n, -2, 2)
    slopes = [draws(chance, n, -1, 1) for _ in weights[1:]]
    slopes.append([-sum(w * a for w, a in zip(weights, own)) / weights[-1] for own in zip(*slopes)])
    x = model.vector(n, lower=-math.inf)
    planes = (
        dot(slope, x) + (math.log(weight) - sum(a * p for a, p in zip(slope, planted)))
        for weight, slope in zip(weights, slopes)
    )
    model.objective = log(total(map(exp, planes)))
    return math.log(sum(weights))


def p_norm(model: Model, chance: Random, n: int) -> float:
    """A line through noisy points, in the norm of order 1.5."""
    intercept, slope = model.vector(2, lower=-math.inf)
    points = [(10 * i / n, 3 + 20 * i / n + e) for i, e in enumerate(draws(chance, n, -4, 4))]
    model.objective = total(abs(intercept + t * slope - value) ** 1.5 for t, value in points)
    return least_in_square(model, -30, 30)


def pricing(model: Model, chance: Random, n: int) -> float:
    """A monopolist's prices, under demands of constant elasticity and one capacity."""
    markets, costs = draws(chance, n, 1e4, 9e4), draws(chance, n, 2, 12)
    elasticities, prices = draws(chance, n, 1.5, 3), model.vector(n)
    sales = [a * p**-e for a, p, e in zip(markets, prices, elasticities)]
    model.objective = total((p - c) * sold for p, c, sold in zip(prices, costs, sales))
    model.maximizes = True
    multiplier = chance.uniform(1, 4)
    planted = [e / (e - 1) * (c + multiplier) for e, c in zip(elasticities, costs)]
    capacity = sum(a * p**-e for a, p, e in zip(markets, planted, elasticities))
    model.require(total(sales), upper=capacity)
    return model.value_at(planted)


SIZES = ("small", "medium", "large")

FAMILIES: dict[Callable[[Model, Random, int], float], tuple[int, int, int]] = {
    order_quantities: (3, 12, 50),
    water_filling: (3, 12, 50),
    entropy: (4, 12, 50),
    portfolio: (4, 10, 30),
    cobb_douglas: (3, 8, 20),
    weber: (4, 12, 40),
    weibull: (5, 15, 50),
    logistic: (3, 8, 25),
    decay: (5, 12, 40),
    chain: (3, 8, 20),
    sampling: (3, 12, 50),
    economies_of_scale: (4, 12, 30),
    circles: (3, 5, 6),
    compression: (2, 4, 10),
    log_sum_exp: (2, 5, 12),
    p_norm: (5, 15, 50),
    pricing: (2, 6, 20),
}
