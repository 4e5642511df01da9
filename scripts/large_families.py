"""Writes a seeded model of any size: a circuit, a radio cell, heat exchangers, a rocket or a mast."""

import argparse
import math
import random
from collections.abc import Callable
from pathlib import Path

import algebra
from algebra import Expression, Model, Value, dot, exp, log, total

# A gate's inputs are within so many places of it, in the layer before.
WIRE_REACH = 8


def gates(chance: random.Random, count: int) -> Model:
    """Sizes gates for the least delay within an area. It is a geometric program."""
    model, width = Model(), round(count**0.75)
    sizes, times, delay = model.vector(count, 1), model.vector(count), model.variable()
    inputs: list[set[int]] = [set() for _ in sizes]
    loads: list[list[Value]] = [[round(chance.uniform(1, 8), 1)] for _ in sizes]
    for gate in range(width, count):
        places = ((gate + chance.randint(-WIRE_REACH, WIRE_REACH)) % width for _ in range(2))
        inputs[gate] = {(gate // width - 1) * width + place for place in places}
        for source in inputs[gate]:
            loads[source].append(sizes[gate])
    for gate, size in enumerate(sizes):
        own = 0.5 + total(loads[gate]) / size - times[gate]
        for body in [own + times[source] for source in sorted(inputs[gate])] or [own]:
            model.require(body, upper=0)
        if len(loads[gate]) == 1:
            model.require(times[gate] - delay, upper=0)
    model.require(dot((round(chance.uniform(1, 3), 1) for _ in sizes), sizes), upper=5 * count)
    model.objective = delay
    return model


def _rates(chance: random.Random, powers: list[Expression]) -> list[Expression]:
    """Each link's log(1 + SINR), with senders spread over a square and receivers near them."""
    senders = [complex(chance.uniform(0, 10), chance.uniform(0, 10)) for _ in powers]
    rates = []
    for link, sender in enumerate(senders):
        receiver = sender + chance.uniform(0.5, 2) * 1j ** chance.uniform(0, 4)
        heard = [max(0.5, abs(receiver - other)) ** -3 * p for other, p in zip(senders, powers)]
        signal = heard.pop(link)
        rates.append(log(1 + signal / (0.001 + total(heard))))
    return rates


def sum_rate(chance: random.Random, count: int) -> Model:
    """Transmit powers for the greatest weighted sum of rates."""
    model = Model(maximizes=True)
    rates = _rates(chance, [model.variable(0, 1) for _ in range(count)])
    model.objective = dot((round(chance.uniform(0.5, 1.5), 2) for _ in rates), rates)
    return model


def energy_efficiency(chance: random.Random, count: int) -> Model:
    """Transmit powers for the most bits per joule."""
    model = Model(maximizes=True)
    powers = [model.variable(0, 1) for _ in range(count)]
    model.objective = total(_rates(chance, powers)) / (0.4 * count + 4.0 * total(powers))
    return model


def exchangers(chance: random.Random, count: int) -> Model:
    """Heats a stream from 300 K to 560 K against ever hotter ones, at the least cost."""
    model, costs = Model(), []
    inlet: Value = 300.0
    for stage in range(1, count + 1):
        outlet, heat, area, near, far = model.vector(5)
        hot = round(380 + 280 * stage / count + chance.uniform(-5, 5))
        model.equate(outlet - inlet - heat, 0)
        model.equate(near + outlet, hot)
        model.equate(far + inlet + 1 / chance.uniform(0.8, 1.7) * heat, hot)
        for quantity, least in ((heat, 1), (near, 5), (far, 5)):
            model.require(quantity, lower=least)
        conductance = heat * log(far / near) / (far - near)
        model.require(conductance - round(chance.uniform(0.3, 0.9), 2) * area, upper=0)
        costs.append(40.0 * area**0.6 + round(chance.uniform(0.2, 1), 2) * heat)
        inlet = outlet
    model.require(total([inlet]), lower=560)
    model.objective = total(costs)
    return model


def staging(chance: random.Random, count: int) -> Model:
    """The lightest rocket that gives a payload its speed, by the rocket equation."""
    model, speeds = Model(), []
    above: Value = 1000.0
    for _ in range(count):
        fuel, structure, mass, speed = model.vector(4)
        tanks = round(chance.uniform(0.3, 0.5), 2) * fuel**0.85
        model.require(tanks + chance.randint(50, 200) - structure, upper=0)
        model.require(above + structure + fuel - mass, upper=0)
        dry = above + structure
        model.require(dry * exp(speed / chance.randint(2600, 4400)) - dry - fuel, upper=0)
        speeds.append(speed)
        above = mass
    model.require(total(speeds), lower=6400 + 1500 * count)
    model.objective = above
    return model


def choose(model: Model, size: Expression, sizes: list[float]) -> Expression:
    """Has a variable take one of the sizes."""
    picks = [model.variable(0, 1, is_integer=True) for _ in sizes]
    model.equate(total(picks), 1)
    model.equate(size - dot(sizes, picks), 0)
    return size


def tower(chance: random.Random, count: int) -> Model:
    """The lightest mast of 40 m in the wind, each segment a steel tube from a catalogue."""
    diameters = [0.2, 0.25, 0.32, 0.4, 0.5, 0.63, 0.8, 1.0, 1.25, 1.6]
    walls = [0.004, 0.005, 0.006, 0.008, 0.01, 0.012, 0.016, 0.02]
    model, length, sways, shear, moment = Model(), 40 / count, [], 4000.0, 0.0
    above: Value = 2000.0
    for segment in range(count):
        d, t = choose(model, model.variable(), diameters), choose(model, model.variable(), walls)
        shear += chance.uniform(300, 600) * length
        moment += shear * length
        weight = model.variable()
        model.require(above + 77000 * math.pi * length * d * t - weight, upper=0)
        model.require(weight / (math.pi * d * t) + moment / (math.pi / 4 * d**2 * t), upper=1.6e8)
        model.require(d / t, upper=150)
        sways.append(moment * length**2 * (segment + 1) / (210e9 * math.pi / 8 * d**3 * t))
        above = weight
    model.require(total(sways), upper=0.4)
    model.objective = above
    return model


FAMILIES: dict[str, Callable[[random.Random, int], Model]] = {
    family.__name__: family
    for family in (gates, sum_rate, energy_efficiency, exchangers, staging, tower)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int, help="gates, links, exchangers, stages or segments")
    parser.add_argument("file", type=Path, help="the OSiL file to write")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.size < 2:
        parser.error("the size must be at least 2")
    model = FAMILIES[arguments.family](random.Random(arguments.seed), arguments.size)
    algebra.write(model, arguments.file)


if __name__ == "__main__":
    main()
