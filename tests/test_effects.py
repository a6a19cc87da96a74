"""The effect of a treatment, along x."""

import json
import pickle
import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf

import scbands as sb
from scbands.cli import main
from tests.support import assert_proper, assert_same_band, curves, many_samples

pytestmark = many_samples


def effect(x):
    return 1 + x**2


def trial(seed=0, n=800, share=0.5):
    rng = np.random.default_rng(seed)
    x, noise = rng.random(n), rng.normal(size=n)
    treated, dose = 1 * (rng.random(n) < share), 2 * x + rng.normal(size=n)
    return pd.DataFrame(
        {
            "x": x,
            "noise": noise,
            "treated": treated,
            "dose": dose,
            "arm": np.where(treated, "yes", "no"),
            "y": np.sin(7 * x) + effect(x) * treated + noise,
            "dosed": np.sin(7 * x) + effect(x) * dose + noise,
        }
    )


def width(band):
    return np.median(band.upper - band.lower)


def test_it_is_near_least_squares_with_an_interaction():
    rows = trial(n=20_000)
    fit = smf.ols("dosed ~ bs(x, 15) + dose + dose:x + dose:I(x**2)", rows).fit()
    expected = fit.t_test(np.r_[np.zeros(16), 1, 0.5, 0.25])
    ours = sb.effect_band("x", "dosed", "dose", data=rows).pointwise(0.5).iloc[0]
    assert abs(ours.estimate - expected.effect.item()) < 2.5 * expected.sd.item()
    assert 1 < (ours.upper - ours.lower) / np.ptp(expected.conf_int()) < 2.2


def test_the_noise_of_the_few_who_were_treated_sets_the_width():
    rows = trial(n=5000, share=0.1)
    plain, noisy = (
        sb.effect_band(rows.x, rows.noise * (1 + extra * rows.treated), rows.treated)
        for extra in (0, 3)
    )
    # By Welch's formula the standard error grows from √(1/0.1 + 1/0.9) to √(16/0.1 + 1/0.9).
    assert width(noisy) / width(plain) == pytest.approx(3.81, rel=0.2)


def test_the_baseline_has_a_smoothness_of_its_own():
    rows = trial(n=2000)
    smooth = sb.effect_band(rows.x, rows.y, rows.treated)
    rough = sb.effect_band(rows.x, rows.y + 5 * np.sin(30 * rows.x), rows.treated)
    assert width(rough) < 1.15 * width(smooth)
    assert np.abs(rough.estimate - smooth.estimate).max() < 0.25 * width(smooth)


def test_a_baseline_that_goes_with_the_treatment_is_not_taken_for_an_effect():
    rows = trial(n=3000)
    bump = np.exp(-200 * (rows.x - 0.5) ** 2)
    treated = np.random.default_rng(1).random(len(rows)) < 0.1 + 0.8 * bump
    assert sb.effect_band(rows.x, 5 * bump + rows.noise, treated).contains(0)


def test_a_control_removes_confounding():
    rows = trial()
    cause = np.random.default_rng(1).normal(size=len(rows))
    dose, y = rows.dose + cause, rows.noise + 2 * cause
    assert sb.effect_band(rows.x, y, dose).test_shape("zero").pvalue < 1e-6
    assert sb.effect_band(rows.x, y, dose, controls=cause).contains(0)


def test_units_and_the_choice_of_arm_change_only_the_units():
    rows = trial()
    expected = curves(sb.effect_band(rows.x, rows.y, rows.treated))
    moved = sb.effect_band(rows.x, 1e6 * rows.y + 1e9, 1e3 * rows.treated + 1e7)
    assert_same_band(curves(moved) / 1e3, expected, 1e-4)
    assert_same_band(-curves(sb.effect_band(rows.x, rows.y, 1 - rows.treated))[::-1], expected)
    assert_same_band(curves(sb.effect_band("x", "y", "treated", data=rows[::-1])), expected)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(
    "form", [lambda rows: rows, pl.from_pandas, lambda rows: dd.from_pandas(rows, 3)]
)
def test_two_labels_are_the_later_less_the_first(form, first):
    rows = trial().sort_values("treated", ascending=not first, kind="stable")
    band = sb.effect_band("x", "y", "arm", data=form(rows))
    assert_same_band(curves(band), curves(sb.effect_band("x", "y", "treated", data=trial())))
    assert "arm yes minus no" in repr(band)


def test_only_ordered_categories_say_which_arm_is_first():
    rows = trial()
    assert "yes minus no" in repr(
        sb.effect_band(rows.x, rows.y, pd.Categorical(rows.arm, ["yes", "no"]))
    )
    band = sb.effect_band(rows.x, rows.y, pd.Categorical(rows.arm, ["yes", "no"], ordered=True))
    assert "no minus yes" in repr(band) and band.contains(lambda x: -effect(x))


def test_weights_are_inverse_variances():
    rows = trial()
    sd = np.where(np.arange(len(rows)) % 2, 0.2, 3)
    y = effect(rows.x) * rows.treated + sd * rows.noise
    weighted = sb.effect_band(rows.x, y, rows.treated, weights=sd**-2)
    assert weighted.contains(effect)
    assert width(weighted) < 0.25 * width(sb.effect_band(rows.x, y, rows.treated))


def test_a_level_that_goes_with_the_treatment_is_noticed_and_can_be_taken_out():
    rows, site = trial(n=1200), np.arange(1200) // 4
    level = np.random.default_rng(1).normal(size=300)[site]
    dose, y = rows.dose + level, 2 * level + rows.noise
    with pytest.warns(sb.ReliabilityWarning, match="correlated with its 'dose'"):
        assert not sb.effect_band(rows.x, y, dose.rename("dose"), cluster=site).contains(0)
    assert sb.effect_band(rows.x, y, dose, cluster=site, controls=site).contains(0)


def test_few_treated_clusters_are_doubted():
    rows, site = trial(), np.arange(800) // 10
    with pytest.warns(sb.ReliabilityWarning, match="equivalent of only [4-6] clusters"):
        sb.effect_band(rows.x, rows.y, site < 4, cluster=site)


def test_a_subject_may_have_one_x_and_one_treatment():
    subjects = trial(n=60)
    rows = subjects.loc[subjects.index.repeat(10)]
    y = rows.y + trial(1, 600).noise.to_numpy()
    assert sb.effect_band(rows.x, y, rows.treated, cluster=rows.index).contains(effect)


@pytest.mark.parametrize(
    ("dose", "stretch"),
    [
        (lambda rows: rows.treated * (rows.x > 0.3), r"x = 0\.00\d+ to 0\.(29|3)"),
        (
            lambda rows: np.where(abs(rows.x - 0.5) < 0.15, 1, rows.treated),
            r"x = 0\.3[3-5]\d* to 0\.6[4-7]",
        ),
        (
            lambda rows: 5 * rows.x + rows.dose * np.where(rows.x > 0.7, 0.03, 1),
            r"x = 0\.(69|7)\d* to (0\.99|1)",
        ),
    ],
)
def test_a_stretch_where_the_treatment_hardly_varies_is_wide_and_named(dose, stretch):
    rows = trial()
    with pytest.warns(sb.ReliabilityWarning, match=f"hardly varies for {stretch}"):
        band = sb.effect_band(rows.x, rows.noise + dose(rows), dose(rows))
    usual = sb.effect_band(rows.x, rows.noise + rows.treated, rows.treated)
    assert (
        band.contains(1) and np.max((band.upper - band.lower) / (usual.upper - usual.lower)) > 1.5
    )


def test_a_rare_treatment_is_not_taken_for_one_that_does_not_vary():
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        for seed in range(20):
            sb.effect_band("x", "y", "treated", data=trial(seed, share=0.05))
    assert not [each for each in doubts if "hardly varies" in str(each.message)]


def test_a_handful_of_treated_rows_are_doubted():
    rows = trial()
    with pytest.warns(sb.ReliabilityWarning, match="rests on about 3 observations"):
        assert_proper(sb.effect_band(rows.x, rows.noise, rows.index < 3))


@pytest.mark.parametrize(
    ("treatment", "message"),
    [
        (lambda rows: 0 * rows.x + 2, r"constant \(always 2\)"),
        (lambda rows: rows.arm.where(rows.treated == 1), r"constant \(always 'yes'\)"),
        (lambda rows: rows.x, "determined by 'x'"),
        (lambda rows: rows.x > 0.5, "determined by 'x'"),
        (lambda rows: abs(rows.x - 0.5) < 0.2, "determined by 'x'"),
        (lambda rows: np.floor(10 * rows.x) % 2, "determined by 'x'"),
        (lambda rows: np.sin(60 * rows.x), "determined by 'x'"),
        (lambda rows: (rows.index % 3).astype(str), "more than two labels"),
        (lambda rows: pd.to_datetime(rows.index), "holds times"),
        (lambda rows: rows.treated.to_numpy()[1:], "799"),
        (lambda rows: rows.dose.replace(rows.dose[0], np.inf), "infinite"),
        (lambda rows: None, "must give a value"),
    ],
)
def test_a_treatment_that_cannot_be_used_is_refused(treatment, message):
    rows = trial()
    with pytest.raises(sb.InputError, match=message):
        sb.effect_band(rows.x, rows.y, treatment(rows))


@pytest.mark.parametrize("cluster", [None, np.arange(800) // 8])
def test_a_law_that_held_everywhere_in_some_years_is_refused(cluster):
    year = np.arange(800) % 8
    with pytest.raises(sb.InputError, match="determined by 'x'"):
        sb.effect_band(year, trial().y, np.isin(year, [2, 5, 7]), cluster=cluster)


def test_a_treatment_that_the_controls_determine_is_refused():
    with pytest.raises(sb.InputError, match=r"'treated' is determined by the controls \('arm'\)"):
        sb.effect_band("x", "y", "treated", data=trial(), controls="arm")


def test_missing_treatments_are_dropped_or_refused():
    rows = trial().astype({"treated": float})
    rows.loc[:4, "treated"] = np.nan
    assert sb.effect_band("x", "y", "treated", data=rows).n_dropped == 5
    with pytest.raises(sb.InputError, match="'treated' has 5 missing"):
        sb.effect_band("x", "y", "treated", data=rows, nan_policy="raise")


def test_a_log_scale_a_domain_and_a_pickle():
    rows = trial()
    band = sb.effect_band(rows.x, rows.y, rows.treated)
    logged = sb.effect_band(np.exp(5 * rows.x), rows.y, rows.treated, x_scale="log")
    assert_same_band(curves(pickle.loads(pickle.dumps(logged))), curves(band), 1e-4)
    assert sb.effect_band(rows.x, rows.y, rows.treated, domain=(0.2, 0.9)).domain == (0.2, 0.9)


def test_with_no_noise_it_is_exact():
    rows = trial()
    band = sb.effect_band(rows.x, rows.x**2 + effect(rows.x) * rows.dose, rows.dose)
    assert np.abs(curves(band) - effect(band.x)).max() < 1e-3


@pytest.mark.parametrize("ascending", [True, False])
def test_the_subcommand_gives_the_librarys_band(ascending, tmp_path, capsys):
    trial().sort_values("arm", ascending=ascending).to_csv(
        path := tmp_path / "trial.csv", index=False
    )
    command = ["effect", str(path), "--x", "x", "--y", "y", "--treatment"]
    assert main([*command, "arm", "--shape", "zero", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    np.testing.assert_allclose(found["lower"], sb.effect_band("x", "y", "arm", data=trial()).lower)
    assert found["shape"]["pvalue"] < 1e-6
    assert main([*command, "x"]) == 2
    assert "determined by" in capsys.readouterr().err
