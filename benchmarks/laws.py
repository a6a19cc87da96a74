"""Laws for x and for the errors, and the regressions that most designs are built from."""

from collections.abc import Callable

import numpy as np
from numpy import exp, pi, sin, sqrt
from numpy.random import Generator
from scipy.signal import lfilter

from scbands.simulation import Design

Curve = Callable[[np.ndarray], np.ndarray]
Draw = Callable[[Generator, int], np.ndarray]


def uniform(low: float, high: float) -> Draw:
    return lambda rng, n: rng.uniform(low, high, n)


def beta(a: float, b: float) -> Draw:
    return lambda rng, n: rng.beta(a, b, n)


def integers(low: int, high: int) -> Draw:
    return lambda rng, n: rng.integers(low, high + 1, n)


def lognormal(sd: float) -> Draw:
    return lambda rng, n: rng.lognormal(0, sd, n)


def evenly(rng: Generator, n: int) -> np.ndarray:
    return np.linspace(0, 1, n)


def normal(rng: Generator, n: int) -> np.ndarray:
    return rng.standard_normal(n)


def student(df: float) -> Draw:
    return lambda rng, n: rng.standard_t(df, n) * sqrt((df - 2) / df)


def gamma(shape: float) -> Draw:
    return lambda rng, n: (rng.gamma(shape, size=n) - shape) / sqrt(shape)


def autoregression(*coefficients: float) -> Draw:
    return arma([1, *(-c for c in coefficients)], [1])


def arma(ar: list[float], ma: list[float]) -> Draw:
    """Return stationary errors of variance 1 that solve ar(lag) e = ma(lag) noise."""
    sd = np.linalg.norm(lfilter(ma, ar, np.eye(1, 1000)[0]))
    return lambda rng, n: lfilter(ma, ar, rng.standard_normal(n + 500))[500:] / sd


def flat(value: float) -> Curve:
    return lambda x: np.full(len(x), float(value))


def sine(x: np.ndarray) -> np.ndarray:
    return sin(2 * pi * x)


def line(x: np.ndarray) -> np.ndarray:
    return x


def fan(x: np.ndarray) -> np.ndarray:
    return 0.1 + 0.9 * x


def hump(x: np.ndarray) -> np.ndarray:
    return 1 + 0.8 * exp(-12 * (x - 0.4) ** 2)


def derivative(curve: Curve, order: int) -> Curve:
    """Return a curve's derivative, by central differences."""
    if not order:
        return curve
    lower, step = derivative(curve, order - 1), 1e-4
    return lambda x: (lower(x + step) - lower(x - step)) / (2 * step)


CORE = {
    "sine": Design(sine, flat(0.3)),
    "fan": Design(sine, fan),
    "bump": Design(lambda x: 2 * x + 2 * exp(-200 * (x - 0.5) ** 2), flat(0.4)),
    "line": Design(lambda x: 1 + x, flat(0.5)),
    "skewed x": Design(sine, lambda x: 0.2 + 0.4 * x, beta(1.2, 4)),
    "heavy tails": Design(sine, lambda x: 0.3 + 0.3 * x, errors=student(5)),
    "skewed errors": Design(sine, flat(0.4), errors=gamma(2)),
    "crash": Design(
        lambda x: -2 * exp(-120 * (x - 0.35) ** 2) + 0.7 * exp(-100 * (x - 0.55) ** 2),
        lambda x: 0.05 + 0.45 * exp(-12 * (x - 0.55) ** 2),
    ),
    "weak signal": Design(lambda x: 0.25 * sin(4 * pi * x), flat(1)),
}

# Thin tails, of x or of the errors.
HARD = {
    "noisy tails": Design(
        lambda x: np.tanh(2 * x) + 0.3 * x**2, lambda x: 0.3 + 0.1 * abs(x), normal
    ),
    "lognormal x": Design(np.log1p, flat(0.3), lognormal(0.8)),
    "t3 errors": Design(sine, flat(0.4), errors=student(3)),
}

# No constant of the band for the mean was chosen on these. Keep it so.
HELD_OUT = {
    "saturation": Design(lambda x: 4 * x / (0.2 + x), lambda x: 0.15 + 0.3 * x),
    "damped wave": Design(lambda x: 2 * exp(-3 * x) * np.cos(12 * x), flat(0.3)),
    "two peaks": Design(
        lambda x: exp(-60 * (x - 0.25) ** 2) + 1.5 * exp(-40 * (x - 0.7) ** 2),
        lambda x: 0.5 - 0.3 * x,
        errors=student(7),
    ),
    "cubic on normal x": Design(lambda x: x**3 / 4 - x, flat(0.8), normal),
    "U-shaped x": Design(lambda x: exp(2 * x), lambda x: 0.2 * exp(x), beta(0.5, 0.5)),
    "rounded x": Design(
        lambda x: np.log(x + 4), flat(0.3), lambda rng, n: rng.integers(0, 21, n).astype(float)
    ),
    "no signal": Design(flat(0), lambda x: 1 + x, errors=gamma(4)),
    "growth": Design(
        lambda x: 3 * exp(-5 * exp(-1.2 * x)),
        lambda x: 0.15 + 0.05 * x,
        lambda rng, n: rng.gamma(3, 0.8, n),
        lambda rng, n: rng.laplace(0, sqrt(0.5), n),
    ),
}
