"""Table 1 of Wang and Yang (2009), printed and as measured here."""

import numpy as np

import scbands as sb
from benchmarks.designs import Design, sine, uniform
from benchmarks.harness import command_line, print_table, run

# (σ₀, n, level): the coverage and the area of the constant band, then of the linear one.
PRINTED = {
    (0.2, 100, 0.99): (0.458, 0.617, 0.896, 0.417),
    (0.2, 100, 0.95): (0.246, 0.501, 0.814, 0.363),
    (0.2, 200, 0.99): (0.708, 0.472, 0.962, 0.314),
    (0.2, 200, 0.95): (0.456, 0.387, 0.904, 0.274),
    (0.2, 500, 0.99): (0.834, 0.336, 0.988, 0.223),
    (0.2, 500, 0.95): (0.456, 0.279, 0.958, 0.195),
    (0.5, 100, 0.99): (0.618, 1.384, 0.904, 1.039),
    (0.5, 100, 0.95): (0.504, 1.124, 0.814, 0.902),
    (0.5, 200, 0.99): (0.860, 1.096, 0.960, 0.784),
    (0.5, 200, 0.95): (0.716, 0.899, 0.902, 0.683),
    (0.5, 500, 0.99): (0.932, 0.805, 0.988, 0.557),
    (0.5, 500, 0.95): (0.802, 0.668, 0.960, 0.488),
}


def paper_design(noise: float, c: float = 100) -> Design:
    return Design(sine, lambda x: noise * (c - np.exp(x)) / (c + np.exp(x)), uniform(-0.5, 0.5))


def trial(rng: np.random.Generator, noise: float, n: int, level: float) -> dict[str, float]:
    x, y = paper_design(noise).draw(rng, n)
    outcome = {}
    for method in ("constant", "linear"):
        band = sb.mean_band(x, y, method=method, level=level)
        at_data = band.evaluate(x)
        outcome[f"{method} coverage"] = (
            (at_data.lower <= sine(x)) & (sine(x) <= at_data.upper)
        ).all()
        outcome[f"{method} area"] = np.mean(band.upper - band.lower) * np.ptp(x)
    return outcome


def main() -> None:
    options = command_line(__doc__, replications=1000).parse_args()
    table = run(trial, PRINTED, options.replications)
    for name, printed in zip(table.columns, zip(*PRINTED.values(), strict=True), strict=True):
        table[name] = [f"{a:.3f} ({b:.3f})" for a, b in zip(table[name], printed, strict=True)]
    print_table(table, "σ₀, n, level")


if __name__ == "__main__":
    main()
