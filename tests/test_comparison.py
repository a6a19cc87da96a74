"""What a Comparison says and shows."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import scbands as sb
from tests.support import wave

X, Y = wave(900)
ARM = np.resize([10, 20, 30], 900)
TABLE = pd.DataFrame(
    {"x": X, "y": Y + 8 * (ARM == 30) * np.maximum(X - 0.6, 0) ** 1.5, "_arm": ARM}
)
FOUND = sb.compare_groups("x", "y", "_arm", data=TABLE)


def test_the_regions_find_the_planted_difference():
    regions = FOUND.regions()
    assert regions.columns.tolist() == ["group", "reference", "start", "end", "side"]
    assert regions[["group", "reference", "side"]].values.tolist() == [
        [30, 10, "above"],
        [30, 20, "above"],
    ]
    assert regions.start.between(0.6, 0.9).all() and (regions.end > 0.95).all()
    assert len(FOUND.regions(50)) == 3


def test_no_regions_is_an_empty_table_with_its_columns():
    days = pd.date_range("2020", periods=900)
    found = sb.compare_groups(days, np.random.default_rng(0).normal(size=900), ARM)
    assert found.regions().shape == (0, 5) and "no difference" in str(found)


def test_the_table_holds_every_band():
    table = FOUND.to_frame()
    assert table.curve.unique().tolist() == [10, 20, 30, "20 − 10", "30 − 10", "30 − 20"]
    for curve, band in {20: FOUND.curves[20], "30 − 10": FOUND.differences[30, 10]}.items():
        own = table[table.curve == curve].drop(columns="curve").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, band.to_frame())


def test_the_summary_has_the_test_and_no_internals():
    assert FOUND.test().pvalue < 1e-4 and "< 0.0001, for the same curve" in str(FOUND)
    band = sb.probability_band(TABLE.x, TABLE.y > 0)
    assert "noise_df" in band.tuning and "_" not in str(band)
    assert band.plot().get_ylabel() == "probability that the condition on y holds"


def test_the_legend_names_every_group_and_lies_outside_the_axes():
    left, right = FOUND.plot()
    left.figure.canvas.draw()
    legend = left.get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["_arm 10", "_arm 20", "_arm 30"]
    box = legend.get_window_extent()
    assert 0 <= box.y0 < box.y1 < left.xaxis.label.get_window_extent().y0
    assert len(right.get_legend().get_texts()) == 2


def test_facets_give_each_band_a_panel():
    axes = FOUND.plot(facet=True)
    assert [ax.get_title() for ax in axes[2:]] == ["_arm 30", "20 − 10", "30 − 10"]
    assert axes[0].get_ylim() == axes[2].get_ylim() != axes[3].get_ylim()
    assert axes[4].lines[0].get_ydata()[-1] == pytest.approx(FOUND.differences[30, 10].estimate[-1])
    assert len(FOUND.plot(Figure().subplots(1, 3), facet=True)) == 3
    with pytest.raises(sb.InputError, match="3 Axes for the curves, 5"):
        FOUND.plot(Figure().subplots(1, 2), facet=True)
