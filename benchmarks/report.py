"""Tables of coverage, width and size, for designs that know their own `band` and `mean`.

A table maps names to designs, or to pairs of a design and a shape to test.
"""

from functools import partial
from importlib import import_module
from itertools import product

import numpy as np

from benchmarks.harness import by_size, command_line, loop_options, print_table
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
