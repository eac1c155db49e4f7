"""Round and flat fronts with any number of fields, by a method that shares nothing with fstefan's.

On 0 < x < length, with the area element x^d, each field obeys
    c_t = x^-d (x^d (diffusivity c_x - c (drift + attraction_x)))_x + reaction.
Either side of the front is one spectral element, whose Chebyshev nodes move with it. Galerkin's
weak form then keeps the flux continuous there, and 0 at a wall. Radau's method takes the steps.

A term is a number, or a function of a namespace with x, t, occupied and each field's values.
"""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy.integrate import solve_ivp

INSIDE, OUTSIDE, EVERYWHERE = (0,), (1,), (0, 1)
# Held values and steady fields relax in this time, so that all the unknowns obey an ODE.
INSTANT = 1e-9


@dataclass
class Field:
    density: object
    lives: tuple = INSIDE
    diffusivity: object = 1
    reaction: object = 0
    drift: object = 0
    attraction: object = 0
    steady: bool = False
    kappa: float = 0
    on_front: float = 0
    tension: float = 0  # it is on_front - tension K there
    right: float | None = None  # at which that wall is held


def value_of(term, at):
    return (term(at) if callable(term) else term) + np.zeros_like(at.x)


class Element:
    """Polynomials on 0 < s < 1, by their values at Chebyshev's points."""

    def __init__(self, degree):
        nodes = -np.cos(np.pi * np.arange(degree + 1) / degree)
        points, weights = legendre.leggauss(3 * degree // 2 + 2)
        coefficients = np.linalg.inv(chebyshev.chebvander(nodes, degree))
        self.nodes, self.points, self.weights = (nodes + 1) / 2, (points + 1) / 2, weights / 2
        self.to_points = chebyshev.chebvander(points, degree) @ coefficients
        self.slope = 2 * chebyshev.chebvander(nodes, degree - 1) @ chebyshev.chebder(coefficients)
        self.slope_at_points = self.to_points @ self.slope


class System:
    """The state is the front's place, and then each field's values from left to right."""

    def __init__(self, fields, length, is_round, degree):
        self.fields, self.length, self.d = fields, length, int(is_round)
        self.element = Element(degree)
        self.degree = degree
        self.sizes = [degree * len(field.lives) + 1 for field in fields.values()]

    def split(self, state):
        return dict(zip(self.fields, np.split(state[1:], np.cumsum(self.sizes)[:-1]), strict=True))

    def part(self, field, side):
        """Of its values, those on one side. The sides share the node on the front."""
        first = field.lives.index(side) * self.degree
        return slice(first, first + self.degree + 1)

    def at_nodes(self, t, state, side):
        low, high = (0, state[0], self.length)[side : side + 2]
        x = low + (high - low) * self.element.nodes
        values = {
            name: c[self.part(field, side)] if side in field.lives else 0 * x
            for (name, c), field in zip(
                self.split(state).items(), self.fields.values(), strict=True
            )
        }
        return SimpleNamespace(t=t, x=x, occupied=1 - side, **values)

    def speed(self, sides):
        speed = 0
        for name, field in self.fields.items():
            if field.lives != EVERYWHERE:
                (side,) = field.lives
                at = sides[side]
                slope = self.element.slope[side - 1] @ getattr(at, name) / np.ptp(at.x)
                speed -= field.kappa * slope
        return speed

    def weak_form(self, name, nodal, speed):
        """M and b of  M dc/dt = b  on one side, where d/dt follows the nodes."""
        field, element, width = self.fields[name], self.element, np.ptp(nodal.x)
        at = SimpleNamespace(
            **{key: element.to_points @ v if np.ndim(v) else v for key, v in vars(nodal).items()}
        )
        gradient = element.slope_at_points / width
        c, slope = getattr(at, name), gradient @ getattr(nodal, name)
        velocity = value_of(field.drift, at) + gradient @ value_of(field.attraction, nodal)
        flux = c * velocity - value_of(field.diffusivity, at) * slope
        inertia = INSTANT if field.steady else 1
        node_speed = speed * (element.points if nodal.occupied else 1 - element.points)
        source = value_of(field.reaction, at) + inertia * node_speed * slope
        volumes = element.weights * width * at.x**self.d
        tests = element.to_points.T * volumes
        return inertia * tests @ element.to_points, tests @ source + gradient.T @ (volumes * flux)

    def pointwise_form(self, name, nodal, speed):
        """The same for a field that stays put. The node on the front takes the side that it moves
        into. The weak form would spread the error of a kink over the whole element."""
        element = self.element
        node_speed = speed * (element.nodes if nodal.occupied else 1 - element.nodes)
        slope = element.slope @ getattr(nodal, name) / np.ptp(nodal.x)
        weights = np.ones_like(slope)
        weights[-1 if nodal.occupied else 0] = (speed < 0) == bool(nodal.occupied)
        rates = value_of(self.fields[name].reaction, nodal) + node_speed * slope
        return np.diag(weights), weights * rates

    def rates(self, t, state):
        sides = [self.at_nodes(t, state, side) for side in EVERYWHERE]
        speed = self.speed(sides)
        rates = [[speed]]
        for name, c in self.split(state).items():
            field = self.fields[name]
            mass, load = np.zeros((len(c), len(c))), np.zeros(len(c))
            stays_put = field.diffusivity == field.drift == field.attraction == 0
            form = self.pointwise_form if stays_put else self.weak_form
            for side in field.lives:
                part = self.part(field, side)
                of_side = form(name, sides[side], speed)
                mass[part, part] += of_side[0]
                load[part] += of_side[1]
            held = {} if field.right is None else {-1: field.right}
            if field.lives != EVERYWHERE:
                held[field.lives[0] - 1] = field.on_front - field.tension * self.d / state[0]
            for node, value in held.items():
                mass[node], mass[node, node], load[node] = 0, 1, (value - c[node]) / INSTANT
            rates.append(np.linalg.solve(mass, load))
        return np.concatenate(rates)

    def start(self, front):
        state = np.zeros(1 + sum(self.sizes))
        state[0] = front
        for field, c in zip(self.fields.values(), self.split(state).values(), strict=True):
            for side in field.lives:
                c[self.part(field, side)] = value_of(field.density, self.at_nodes(0, state, side))
        return state


def solve(fields, front, length, end, is_round=True, degree=56):
    """The front's place at the end, and each field's leftmost value, by name."""
    system = System(fields, length, is_round, degree)
    run = solve_ivp(system.rates, (0, end), system.start(front), "Radau", rtol=1e-8, atol=1e-8)
    assert run.success, run.message
    last = run.y[:, -1]
    return {"front": last[0]} | {name: c[0] for name, c in system.split(last).items()}
