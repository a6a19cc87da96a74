"""The names that the manual shows are there, and its keywords are accepted."""

import inspect

import pytest

import scbands as sb
from scbands.cli import main

EVERY_CALL = "data level nan_policy"
EVERY_BAND = f"{EVERY_CALL} domain n_knots breaks"
A_MODEL = f"{EVERY_BAND} controls cluster x_scale"
A_CURVE = f"{A_MODEL} derivative per survey period"
GROUPS = (
    f"x y group * {A_CURVE} reference outcome weights trials exposure"
    " scale event entry strata serial season"
)
# As in a signature, the names before the star are positional.
FUNCTIONS = {
    "mean_band": f"x y * {A_CURVE} method weights bandwidth",
    "probability_band": f"x y * {A_CURVE} trials",
    "rate_band": f"x y * {A_CURVE} exposure",
    "quantile_band": f"x y * {A_CURVE} quantile",
    "centiles": f"x y * {A_MODEL} quantiles survey period",
    "variance_band": f"x y * {A_MODEL} method scale weights period mean_knots mean_order bandwidth"
    " n_resamples rng",
    "timeseries_band": f"x y * {EVERY_BAND} lag detrend season method derivative per weights"
    " controls error_at",
    "correlation_band": f"x y * {EVERY_BAND} method bandwidth undersmooth variance_bandwidth"
    " mean_order",
    "difference_band": f"{GROUPS} method",
    "compare_groups": GROUPS,
    "effect_band": f"x y treatment * {A_MODEL} weights",
    "hazard_band": f"x time event * {A_MODEL} entry strata reference survey",
    "heteroskedasticity_test": f"x y * {EVERY_CALL} method detection degree bandwidth n_resamples"
    " rng",
}
MEMBERS = {
    sb: "Band Comparison HypothesisTest InputError ReliabilityWarning Survey __version__"
    " model_band function_band joint_intervals",
    sb.datasets: "motorcycle engel1857 sunspots fossil engel95 ekc",
    sb.plotting: "smooth Smooth",
    sb.simulation: "Design replicate coverage wang_yang_2009 wang_yang_2010 song_yang_2009"
    " dette_munk_1998 chown_mueller_2016 zhang_yang_2018",
    sb.Band: "jumps over intervals term"
    " x estimate lower upper level method domain n_obs n_dropped tuning trends controls"
    " evaluate pointwise to_frame with_level relative_to contains test test_shape test_polynomial"
    " test_above test_below regions locate plot",
    sb.Comparison: "level curves differences test regions over intervals relative_to to_frame plot",
    sb.Centiles: "level curves to_frame plot",
    sb.HypothesisTest: "statistic pvalue null alternative",
    sb.Survey: "weights strata clusters",
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_its_arguments_and_its_command_has_their_flags(name, capsys):
    positional, keywords = (part.split() for part in FUNCTIONS[name].split("*"))
    signature = inspect.signature(getattr(sb, name))
    bound = signature.bind(*positional, **{each: each for each in keywords})
    assert all(parameter == given for parameter, given in bound.arguments.items())

    with pytest.raises(SystemExit):
        main(["groups" if name == "compare_groups" else name.split("_")[0], "--help"])
    flags = {f"--{each.replace('_', '-')}" for each in bound.arguments if each != "data"}
    assert flags <= set(capsys.readouterr().out.split())


@pytest.mark.parametrize("owner", MEMBERS, ids=lambda owner: owner.__name__)
def test_a_module_or_a_result_has_its_members(owner):
    fields = getattr(owner, "__dataclass_fields__", ())
    assert [
        name for name in MEMBERS[owner].split() if not (name in fields or hasattr(owner, name))
    ] == []
