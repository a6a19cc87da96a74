from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import scbands as sb
from scbands.simulation import Design, coverage, replicate

DESIGN = Design(lambda x: np.sin(6 * x), lambda x: 0.3)
LINEAR = partial(sb.mean_band, method="linear", n_knots=20)


@pytest.mark.parametrize(
    "make", [ThreadPoolExecutor, partial(ProcessPoolExecutor, mp_context=get_context("spawn"))]
)
def test_an_executor_changes_nothing(make):
    run = partial(coverage, DESIGN, 60, LINEAR, DESIGN.mean, n_replications=140, rng=3)
    with make(2) as executor:
        pd.testing.assert_frame_equal(run(executor=executor), alone := run(), check_exact=True)
    assert 0 < alone.warned.item() < 1


def test_coverage_is_the_share_of_bands_that_hold():
    bands = []

    def remember(x, y):
        bands.append(LINEAR(x, y))
        return bands[-1]

    found = coverage(DESIGN, 200, remember, DESIGN.mean, levels=[0.5, 0.95], n_replications=30)
    misses = [
        np.abs(band.estimate - DESIGN.mean(band.x)) > band.upper - band.estimate for band in bands
    ]
    assert found.coverage[0.5] < found.coverage[0.95] == pytest.approx(1 - np.any(misses, 1).mean())


def test_seeds_progress_and_refusals(capsys):
    def first_x(x, y):
        if x[0] < 0.3:
            raise sb.InputError("too small")
        return {"first": x[0]}

    one = replicate(DESIGN, 5, first_x, n_replications=40, rng=1)
    assert "40/40" in capsys.readouterr().err
    assert one.refused.any() and one["first"].isna().equals(one.refused)
    assert not one.equals(replicate(DESIGN, 5, first_x, n_replications=40, rng=2, progress=False))
    assert capsys.readouterr().err == ""


def test_mistakes_are_refused():
    with pytest.raises(sb.InputError, match="Too few rows"):
        coverage(DESIGN, 5, n_replications=2)
    with pytest.raises(sb.InputError, match="truth="):
        coverage(DESIGN, 50, sb.variance_band)
    with ProcessPoolExecutor(1) as executor, pytest.raises(sb.InputError, match="partial"):
        replicate(DESIGN, 50, lambda x, y: {}, executor=executor)
