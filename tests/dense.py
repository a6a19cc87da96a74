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
        average = np.average(z, weights=weights)
        return max(height, average / 4) if height > 0 else average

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


def linear_shape(place, n_knots):
    """The factor 3/2 ΔᵀLΔ, at places counted in knot intervals."""
    j = np.minimum(place.astype(int), n_knots)
    left = np.where(j == 0, np.sqrt(2), 1) * (1 - (place - j))
    right = np.where(j == n_knots, np.sqrt(2), 1) * (place - j)
    diagonal, beside = inverse_entries(n_knots)
    return 1.5 * (left**2 * diagonal[j] + 2 * left * right * beside[j] + right**2 * diagonal[j + 1])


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
        shape = linear_shape((points - a) / h, n_knots)
        arm = error * np.sqrt(shape * (2 * log_pieces - 2 * np.log(1 - level)))
    return np.array([fit(points) - arm, fit(points), fit(points) + arm])


def any_spline(x, y, n_knots, degree):
    """Least squares on the truncated power basis of any degree."""
    a, b = x.min(), x.max()
    if degree < 2:
        return spline(x, y, a, b, n_knots, degree)
    knots = np.linspace(a, b, n_knots + 2)[1:-1]

    def basis(t):
        return np.c_[np.vander(t, degree + 1), np.maximum(t[:, None] - knots, 0) ** degree]

    coefficients = np.linalg.lstsq(basis(x), y, rcond=None)[0]
    return lambda points: basis(points) @ coefficients


def bic_knots(x, y, degree):
    n, rate = len(x), len(x) ** (1 / (2 * degree + 3))

    def bic(k):
        return np.log(np.mean((y - any_spline(x, y, k, degree)(x)) ** 2)) + (1 + k) * np.log(n) / n

    return min(range(int(np.ceil(rate / 2)), int(min(5 * rate, n / 4 - 1)) + 1), key=bic)


def squared_residuals(x, y, degree):
    return (y - any_spline(x, y, bic_knots(x, y, degree), degree)(x)) ** 2


def song_yang(x, y, points, degree, level, mean_degree):
    z = squared_residuals(x, y, mean_degree)
    return np.maximum(wang_yang(x, z, points, degree, level, bic_knots(x, z, degree)), 0)


def wang_yang_mixing(x, y, points, degree, level, at_knot):
    n, a, b, p = len(x), x.min(), x.max(), degree + 1
    n_knots = int(np.ceil(3 * n ** (1 / 5) if degree else 6 * n ** (1 / 3) * np.log(n) ** (-1 / 6)))
    h, log_pieces = (b - a) / (n_knots + 1), np.log(n_knots + 1)
    fit = spline(x, y, a, b, n_knots, degree)
    z = (y - fit(x)) ** 2
    j = np.minimum(((points - a) / h + 1e-9).astype(int), n_knots)
    where = a + j * h if at_knot else points
    variance = np.maximum(any_spline(x, z, bic_knots(x, z, degree), degree)(where), z.mean() / 100)
    shape = linear_shape((points - a) / h, n_knots) if degree else 1
    shift = np.log((1 - level) / p / 2) + (np.log(log_pieces) + np.log(4 * np.pi)) / 2
    factor = np.sqrt(2 * p * log_pieces) * (1 - shift / (2 * log_pieces))
    arm = factor * np.sqrt(shape * variance / (density(x, where) * n * h))
    return np.array([fit(points) - arm, fit(points), fit(points) + arm])


def zhang_yang(x, y, level, undersmooth):
    """Return the grid, and the lower limit, estimate and upper limit on it."""
    n, a, b = len(x), x.min(), x.max()
    quintic = np.polynomial.Polynomial.fit(x, y, 5)
    ratio = np.sum((y - quintic(x)) ** 2) * (b - a) / (n * np.sum(quintic.deriv(3)(x) ** 2))
    h = min(
        (8505 / 11 * ratio) ** (1 / 7) * (np.log(n) ** -0.56 if undersmooth else 1), (b - a) / 3
    )
    points, z, spread = np.linspace(a + h, b - h, 201), squared_residuals(x, y, 1), x.std(ddof=1)
    slope = np.array([np.polyfit(x - t, y, 2, w=np.sqrt(kernel((x - t) / h)))[1] for t in points])
    weights = kernel((x - points[:, None]) / rule_of_thumb(x, z, a, b))
    rho = spread * slope / np.sqrt(spread**2 * slope**2 + weights @ z / weights.sum(axis=1))
    error = spread * (1 - rho**2) ** 1.5 * np.sqrt(35 / 11 / (n * h**3 * density(x, points)))
    twice_log = 2 * np.log((b - a) / h)
    q = 1 + (np.log(np.sqrt(11) / (2 * np.pi)) - np.log(-np.log(level) / 2)) / twice_log
    arm = error * np.sqrt(twice_log) * q
    return points, np.array([rho - arm, rho, rho + arm])


def local_polynomial(x, y, degree, h):
    """Smooth at the rows of a matrix x, with a product tricube kernel."""
    powers = [p for p in np.ndindex(*[degree + 1] * x.shape[1]) if sum(p) <= degree]
    fitted = []
    for row in x:
        u = (x - row) / h
        root = np.prod(np.maximum(1 - np.abs(u) ** 3, 0) ** 1.5, axis=1)
        design = np.column_stack([np.prod(u**p, axis=1) for p in powers])
        fitted.append(np.linalg.lstsq(design * root[:, None], y * root, rcond=None)[0][0])
    return np.array(fitted)


def chown_mueller(residuals, detection):
    weights = (detection - detection.mean()) / detection.std()
    return max(abs(weights[residuals <= t + 1e-9].sum()) for t in residuals) / np.sqrt(len(weights))
