"""The papers' formulas written out row by row, sharing no code with the package."""

import numpy as np


def power_basis(x, a, b, n_knots, degree):
    knots = a + (b - a) * np.arange(1, n_knots + 1) / (n_knots + 1)
    beyond = x[:, None] - knots
    if degree == 0:
        return np.column_stack([np.ones_like(x), beyond >= -1e-12])
    return np.column_stack([np.ones_like(x), x, np.maximum(beyond, 0)])


def spline(x, y, a, b, n_knots, degree):
    coefficients = np.linalg.lstsq(power_basis(x, a, b, n_knots, degree), y, rcond=None)[0]
    return lambda points: power_basis(points, a, b, n_knots, degree) @ coefficients


def kernel(u):
    return np.where(np.abs(u) < 1, 15 / 16 * (1 - u**2) ** 2, 0)


def density(x, points):
    h = (4 * np.pi) ** (1 / 10) * (140 / 3) ** (1 / 5) * len(x) ** (-1 / 5) * x.std(ddof=1)
    return kernel((x - points[:, None]) / h).mean(axis=1) / h


def rule_of_thumb(x, z, a, b):
    quartic = np.polynomial.Polynomial.fit(x, z, 4)
    noise = np.sum((z - quartic(x)) ** 2) / (len(x) - 5)
    return (35 * noise * (b - a) / np.sum(quartic.deriv(2)(x) ** 2)) ** (1 / 5)


def local_linear(x, z, h, points):
    def at(point):
        weights = kernel((x - point) / h)
        height = np.polyfit(x - point, z, 1, w=np.sqrt(weights))[1]
        return height if height > 0 else np.average(z, weights=weights)

    return np.array([at(point) for point in points])


def inverse_entries(n_knots):
    """The diagonal and the first off-diagonal of M⁻¹, by Lemma 4.1 of Wang and Yang (2010)."""
    n, z1, z2 = n_knots, (2 + np.sqrt(3)) / 4, (2 - np.sqrt(3)) / 4

    def rest(power):
        return 1 - (z2 / z1) ** power

    def term(power):
        return 8 * z1 * rest(power) - rest(power - 1)

    determinant = 64 * z1**2 * rest(n + 1) - 16 * z1 * rest(n) + rest(n - 1)
    k = np.arange(2, n + 2)
    corner = 8 * z1 * term(n + 1) / determinant
    diagonal = term(n + 2 - k) * term(k - 1) / ((z1 - z2) * determinant)
    edge = -2 * np.sqrt(2) * term(n) / determinant
    k = k[:-1]
    beside = -term(n + 1 - k) * term(k - 1) / (4 * z1 * (z1 - z2) * determinant)
    return np.r_[corner, diagonal, corner], np.r_[edge, beside, edge]


def wang_yang(x, y, points, degree, level, n_knots=None, domain=None, bandwidth=None):
    """Return the lower limit, the estimate and the upper limit."""
    n, (a, b) = len(x), domain or (x.min(), x.max())
    n_knots = n_knots or int(np.ceil(5 * n ** (1 / (2 * degree + 3)))) + 1
    h, log_pieces = (b - a) / (n_knots + 1), np.log(n_knots + 1)
    fit = spline(x, y, a, b, n_knots, degree)
    z = (y - fit(x)) ** 2
    variance = local_linear(x, z, bandwidth or rule_of_thumb(x, z, a, b), points)
    error = np.sqrt(variance / (density(x, points) * n * h))
    if degree == 0:
        shift = np.log(-np.log(level) / 2) + (np.log(log_pieces) + np.log(4 * np.pi)) / 2
        arm = error * np.sqrt(2 * log_pieces) * (1 - shift / (2 * log_pieces))
    else:
        j = np.minimum(((points - a) / h).astype(int), n_knots)
        r = (points - a) / h - j
        left = np.where(j == 0, np.sqrt(2), 1) * (1 - r)
        right = np.where(j == n_knots, np.sqrt(2), 1) * r
        diagonal, beside = inverse_entries(n_knots)
        form = left**2 * diagonal[j] + 2 * left * right * beside[j] + right**2 * diagonal[j + 1]
        arm = error * np.sqrt(1.5 * form * (2 * log_pieces - 2 * np.log(1 - level)))
    return np.array([fit(points) - arm, fit(points), fit(points) + arm])
