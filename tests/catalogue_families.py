"""The physics of designs whose sizes come from a catalogue.

A family takes a random generator, the number of sizes, and `m`, the length of a metre in the
model's unit. It returns the least and greatest value of each size in metres, and a function of
the sizes, which may be numbers or expressions. That function returns the cost of each part, the
quantities that have an upper limit, and those that have a lower one. All are positive.
"""

import itertools
from math import pi


def draws(chance, count, low, high):
    return [chance.uniform(low, high) for _ in range(count)]


def pipes(chance, count, m):
    """A main, whose last pipe may branch off earlier, with Hazen and Williams's head loss."""
    lengths = draws(chance, count, 100 * m, 2000 * m)
    flows = sorted(draws(chance, count, 0.03, 0.2), reverse=True)
    losses = [10.67 * s * (q / 130) ** 1.85 * m**4.87 for s, q in zip(lengths, flows)]
    paths = [range(count)]
    if count > 2 and chance.random() < 0.3:
        paths = [range(count - 1), [*range(chance.randint(1, count - 2)), count - 1]]

    def physics(d):
        heads = [sum(losses[i] / d[i] ** 4.87 for i in path) for path in paths]
        return [700 * s / m**2.5 * x**1.5 for s, x in zip(lengths, d)], heads, []

    return [(0.045, 0.7)] * count, physics


def parallel_pipes(chance, count, m):
    """Pipes side by side, which share a flow and a trench."""
    length, flow = chance.uniform(200, 3000) * m, chance.uniform(0.05, 0.5)
    roughness, rates = draws(chance, count, 90, 140), draws(chance, count, 500, 900)

    def physics(d):
        conductance = sum(c / m**2.63 * x**2.63 for c, x in zip(roughness, d))
        costs = [rate * length / m**2.3 * x**1.3 for rate, x in zip(rates, d)]
        return costs, [10.67 * length * flow**1.85 / conductance**1.85, sum(d)], []

    return [(0.08, 0.5)] * count, physics


def truss(chance, count, m):
    """Round steel bars: the deflection, one bar's stress and another's buckling load."""
    lengths, forces = draws(chance, count, m, 4 * m), draws(chance, count, 1e4, 2e5)
    young = 210e9 / m**2

    def physics(d):
        deflection = sum(4 * f * s / (pi * young) / x**2 for f, s, x in zip(forces, lengths, d))
        buckling = pi**3 * young / (64 * lengths[-1] ** 2) * d[-1] ** 4
        masses = [7850 / m**3 * s * pi / 4 * x**2 for s, x in zip(lengths, d)]
        return masses, [deflection, 4 * forces[0] / pi / d[0] ** 2], [buckling]

    return [(0.012, 0.09)] * count, physics


def cantilever(chance, count, m):
    """A stepped timber beam of one width: its deflection, and the stress at the wall."""
    step, load, young = chance.uniform(0.5, 1.5) * m, chance.uniform(2e3, 3e4), 11e9 / m**2
    shares = [4 * load * step**3 * (3 * i * i + 3 * i + 1) / young for i in range(count - 1)]

    def physics(sizes):
        width, *heights = sizes
        deflection = sum(share / (width * h**3) for share, h in zip(shares, heights))
        stress = 6 * load * step * len(heights) / (width * heights[-1] ** 2)
        return [600 / m**3 * step * width * h for h in heights], [deflection, stress], []

    return [(0.04, 0.2)] + [(0.1, 0.6)] * (count - 1), physics


def mast(chance, count, m):
    """Tubes of one wall thickness on top of each other: the sway, and the lowest one's section."""
    height, wind = chance.uniform(2, 6) * m, chance.uniform(500, 5000)
    shares = [64 * wind * (height * i) ** 3 / (3 * pi * 70e9 / m**2) for i in range(1, count)]

    def physics(sizes):
        wall, *outers = sizes
        sway = sum(share / (d**4 - (d - 2 * wall) ** 4) for share, d in zip(shares, outers))
        masses = [2700 / m**3 * height * pi * wall * (d - wall) for d in outers]
        return masses, [sway, outers[-1] / wall], []

    return [(0.003, 0.016)] + [(0.06, 0.4)] * (count - 1), physics


def wires(chance, count, m):
    """A copper feeder: the drop in voltage, and the current that its first wire can carry."""
    lengths = draws(chance, count, 10 * m, 200 * m)
    currents = sorted(draws(chance, count, 5, 120), reverse=True)

    def physics(d):
        drop = sum(1.7e-8 * m * 4 / pi * s * i / x**2 for s, i, x in zip(lengths, currents, d))
        costs = [9 * 8960 / m**3 * s * pi / 4 * x**2 for s, x in zip(lengths, d)]
        return costs, [drop], [3e5 / m**1.5 * d[0] ** 1.5]

    return [(0.0014, 0.012)] * count, physics


def tanks(chance, count, m):
    """Tanks of one height: their footprint and their volume."""
    rates = draws(chance, count - 1, 80 / m**2, 200 / m**2)

    def physics(sizes):
        height, *widths = sizes
        costs = [rate * pi * (d * height + 0.5 * d**2) for rate, d in zip(rates, widths)]
        volume = sum(pi / 4 * d**2 * height for d in widths)
        return costs, [sum(d**2 for d in widths)], [volume]

    return [(1, 8)] * count, physics


def shaft(chance, count, m):
    """A stepped shaft: its twist, and the ratio of the diameters at each shoulder."""
    lengths, torque = draws(chance, count, 0.1 * m, 0.8 * m), chance.uniform(100, 3000) * m

    def physics(d):
        twist = sum(32 * torque * s / (pi * 80e9 / m**2) * x**-4 for s, x in zip(lengths, d))
        masses = [7850 / m**3 * s * pi / 4 * x**2 for s, x in zip(lengths, d)]
        return masses, [twist, *(a / b for a, b in itertools.pairwise(d))], []

    return [(0.02, 0.1)] * count, physics


FAMILIES = [pipes, parallel_pipes, truss, cantilever, mast, wires, tanks, shaft]
