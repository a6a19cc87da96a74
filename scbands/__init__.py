"""Simultaneous confidence bands: bands that hold a whole curve.

The names in ``__all__`` are the public interface. The modules beneath them may change.
"""

from scbands import datasets, plotting, simulation
from scbands.centile import Centiles, centiles
from scbands.common.errors import InputError, ReliabilityWarning
from scbands.comparison import compare_groups
from scbands.correlation import correlation_band
from scbands.difference import difference_band
from scbands.effect import effect_band
from scbands.hazard import hazard_band
from scbands.heteroskedasticity import heteroskedasticity_test
from scbands.inputs.extras import Survey
from scbands.mean import mean_band
from scbands.parametric import function_band, joint_intervals, model_band
from scbands.probability import probability_band
from scbands.quantile import quantile_band
from scbands.rate import rate_band
from scbands.results.band import Band
from scbands.results.comparison import Comparison
from scbands.results.summaries import HypothesisTest
from scbands.timeseries import timeseries_band
from scbands.variance import variance_band

__version__ = "0.4.0"

__all__ = [
    "Band",
    "Centiles",
    "Comparison",
    "HypothesisTest",
    "InputError",
    "ReliabilityWarning",
    "Survey",
    "centiles",
    "compare_groups",
    "correlation_band",
    "datasets",
    "difference_band",
    "effect_band",
    "function_band",
    "hazard_band",
    "heteroskedasticity_test",
    "joint_intervals",
    "mean_band",
    "model_band",
    "plotting",
    "probability_band",
    "quantile_band",
    "rate_band",
    "simulation",
    "timeseries_band",
    "variance_band",
]
