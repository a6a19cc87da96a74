"""Other packages' simultaneous 95% bands for the mean. They need scbands[bench], or R."""

import contextlib
import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

N_DRAWS = 2000
R_SCRIPTS = Path(__file__).with_name("R")


def grid_of(x: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"x": np.linspace(x.min(), x.max(), 201)})


def binsreg_band(x: np.ndarray, y: np.ndarray) -> pd.DataFrame | None:
    import binsreg

    with contextlib.redirect_stdout(io.StringIO()):
        fit = binsreg.binsreg(y, x, cb=True, noplot=True, simsseed=1)
    if (band := fit.data_plot[0].cb) is None:
        return None
    return band.rename(columns={"cb_l": "lower", "cb_r": "upper"}).dropna(subset="lower")


def mssm_band(x: np.ndarray, y: np.ndarray) -> pd.DataFrame:
    """Return its whole-interval band with a model of the noise, from its Cholesky solver."""
    try:
        return mssm_as_given(x, y)
    except ValueError:
        # It fails on a y in the thousands.
        band = mssm_as_given(x, y / y.std())
        return band.assign(lower=band.lower * y.std(), upper=band.upper * y.std())


def mssm_as_given(x: np.ndarray, y: np.ndarray) -> pd.DataFrame:
    from mssm import models

    table, grid = pd.DataFrame({"x": x, "y": y}), grid_of(x)

    def formula(n_knots: int) -> models.Formula:
        terms = [models.i(), models.f(["x"], nk=n_knots)]
        return models.Formula(models.lhs("y"), terms, data=table, print_warn=False)

    family = models.GAUMLSS([models.Identity(), models.LOG()])
    model = models.GAMMLSS([formula(20), formula(9)], family)
    model.fit(method="Chol", progress_bar=False, n_cores=1)
    estimate, _, arm = model.predict(None, grid, ci=True, whole_interval=True, n_ps=N_DRAWS, seed=1)
    return grid.assign(lower=estimate - arm, upper=estimate + arm)


def gamfit_band(x: np.ndarray, y: np.ndarray) -> pd.DataFrame:
    """Return its band with a model of the noise, which borrows the plain one's critical value."""
    import gamfit

    table, grid = pd.DataFrame({"x": x, "y": y}), grid_of(x)
    plain = gamfit.fit(table, "y ~ s(x, k=20)")
    critical_value = plain.partial_dependence("s(x, k=20)").simultaneous_critical
    model = gamfit.fit(table, "y ~ s(x, k=20)", noise_formula="s(x)")
    found = model.predict(grid, interval=0.95)
    arm = critical_value * found.posterior_mean_standard_error
    return grid.assign(lower=found.posterior_mean - arm, upper=found.posterior_mean + arm)


def whittaker_band(x: np.ndarray, y: np.ndarray) -> pd.DataFrame:
    """Return its band by REML, with the covariance that allows for choosing the smoothness."""
    import whittaker

    grid = grid_of(x)
    model = whittaker.GAM("y ~ s(x, k=20)").fit({"x": x, "y": y}, method="REML")
    found = model.predict({"x": grid.x.to_numpy()}, interval="simultaneous", unconditional=True)
    return grid.assign(lower=found.lower, upper=found.upper)


def pynpiv_band(x: np.ndarray, y: np.ndarray) -> pd.DataFrame:
    """Return its adaptive band for a regression, in which x is its own instrument."""
    from npiv import npiv

    grid, column = grid_of(x), x[:, None]
    options = {"knots": "quantiles", "ucb_deriv": False, "progress": False}
    found = npiv(y, column, column, X_eval=grid.to_numpy(), **options)
    return grid.assign(lower=found["h_lower"], upper=found["h_upper"])


def lifelines_fit(table: pd.DataFrame) -> object:
    """Fit its Cox model with a spline of 5 degrees of freedom, and no band."""
    from lifelines import CoxPHFitter

    return CoxPHFitter().fit(table, "y", "event", formula="bs(x, df=5)")


def has_r_package(name: str) -> bool:
    command = ["Rscript", "-e", f"library({name})"]
    is_there = (
        shutil.which("Rscript") and not subprocess.run(command, capture_output=True).returncode
    )
    return bool(is_there)


def bands_from_r(name: str, samples: list[pd.DataFrame], outcome: str) -> list[pd.DataFrame]:
    """Return the band for each sample that the R script of this `name` gives."""
    rows = pd.concat(sample.assign(replication=k) for k, sample in enumerate(samples))
    script = R_SCRIPTS / name
    output = subprocess.check_output(["Rscript", script, outcome], input=rows.to_csv(), text=True)
    return [band for _, band in pd.read_csv(io.StringIO(output)).groupby("replication")]


def mgcv_milliseconds(table: pd.DataFrame, call: str, repeats: int) -> float:
    """Return the median time of an R `call` that fits a model to `sample`, with no band."""
    with tempfile.NamedTemporaryFile() as file:
        table.to_numpy(float).T.ravel().tofile(file.name)
        script = R_SCRIPTS / "mgcv_speed.R"
        # bam has threads of its own, and its manual advises against a threaded BLAS beside them.
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        command = ["Rscript", script, file.name, call, str(repeats), *table.columns]
        return 1000 * float(subprocess.check_output(command, env=environment))
