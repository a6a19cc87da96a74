"""Tables of coverage, width and size, for designs that know their own `band` and `mean`.

A table maps names to designs, or to pairs of a design and a shape to test.
"""

from functools import partial
from importlib import import_module
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.harness import by_size, command_line, loop_options, pool, print_table
from benchmarks.peers import has_r_package
from benchmarks.questions_coverage import derivative
from scbands.simulation import replicate


def scores(band, truth):
    """Whether a band holds the truth, its width, and the share that its intervals hold."""
    heights, intervals = truth(band.x), band.pointwise()
    return {
        "coverage": np.all((band.lower <= heights) & (heights <= band.upper)),
        "width": np.mean(band.upper - band.lower),
        "pointwise": np.mean((intervals.lower <= heights) & (heights <= intervals.upper)),
    }


def held(cases, name, order, x, y):
    design = cases()[name]
    return scores(design.band(x, y, derivative=order), derivative(design.mean, order))


def rejected(cases, name, x, y):
    design, shape = cases()[name]
    return {"rejected": design.band(x, y).test_shape(shape).pvalue <= 0.05}


def table_of(module, title):
    """Look a table up by name, since its designs cannot be sent to another process."""
    return import_module(module).TABLES[title]


def report(module, sizes) -> None:
    """Print those of a module's TABLES that the command line asks for."""
    tables = import_module(module).TABLES
    parser = command_line(import_module(module).__doc__, replications=500)
    parser.add_argument("--tables", nargs="+", default=list(tables), choices=tables)
    parser.add_argument("--sizes", nargs="+", type=int, default=sizes)
    parser.add_argument("--derivative", type=int, default=0)
    options = parser.parse_args()
    for title in options.tables:
        results, cases = {}, partial(table_of, module, title)
        for (name, case), n in product(tables[title].items(), options.sizes):
            loop = loop_options(options.replications, title, name, n)
            if isinstance(case, tuple):
                found = replicate(case[0], n, partial(rejected, cases, name), **loop)
                results[name, f"n = {n}"] = found.rejected.mean()
                continue
            found = replicate(case, n, partial(held, cases, name, options.derivative), **loop)
            results[name, f"n = {n}"] = f"{found.coverage.mean():.3f} / {found.width.median():.3f}"
            results[name, f"pointwise, {n}"] = found.pointwise.mean()
            results[name, f"warned, {n}"] = found.warned.mean()
        print_table(by_size(results), title)


def summary(samples: list[dict[str, float]], prefix: str = "") -> dict[str, float]:
    """Return the samples' median widths and mean other scores; names with no prefix get this."""
    table = pd.DataFrame(samples)
    widths = {key: table[key].dropna().median() for key in table if key.endswith("width")}
    found = table.mean().to_dict() | widths
    return {key if ":" in key else prefix + key: value for key, value in found.items()}


def report_beside_r(description: str, cases, ours, package: str, theirs) -> None:
    """Print our scores on the held-out or the other `cases`, beside those of an R `package`."""
    parser = command_line(description, replications=500)
    parser.add_argument("--tuned", action="store_true", help="the designs that were not held out")
    parser.add_argument("--peer-replications", type=int, default=200, help=f"for {package}")
    parser.add_argument("--only", default="", help="a part of the designs' names")
    options = parser.parse_args()
    held_out, replications = not options.tuned, range(options.replications)
    rows = {
        name: summary(list(pool().map(partial(ours, held_out, name), replications, chunksize=10)))
        for name in cases(held_out)
        if options.only in name
    }
    if options.peer_replications and has_r_package(package):
        found = pool().map(partial(theirs, held_out, options.peer_replications), rows)
        for row, samples in zip(rows.values(), found, strict=True):
            row |= summary(samples, f"{package}: ") if samples else {}
    table = pd.DataFrame(rows).T
    print_table(table.astype(object).fillna(""), "held out" if held_out else "tuned on")
