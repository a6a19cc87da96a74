"""Our own plots' options, and the plug-ins inside the real seaborn and plotnine."""

import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import plotnine as p9
import pytest
import seaborn.objects as so
from matplotlib.colors import same_color
from matplotlib.dates import date2num

import scbands as sb
from scbands.plotting import Smooth, smooth
from tests.support import curves, wave

# Neither library is quiet on the newest pandas and matplotlib.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
X, Y = wave()
TABLE = pd.DataFrame({"x": X, "y": Y, "g": np.resize(["a", "b"], 400), "dose": np.exp(5 * X)})
TABLE["day"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(300 * X, "D")
WITH_A_STRAY = TABLE.assign(g=TABLE.g.mask(TABLE.index < 4, "few"))


def test_two_bands_on_one_axes_can_be_told_apart():
    ax = sb.mean_band(X, Y).plot()
    sb.mean_band(X, -Y).plot(ax)
    sb.variance_band(X, Y, scale="sd").plot(ax, points=False, color="teal")
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == [
        "95% band for the mean",
        "95% band for the mean (2)",
        "95% band for the standard deviation",
    ]
    first, _, second, _, _ = ax.collections
    assert [line.get_linestyle() for line in ax.lines if len(line.get_xdata()) > 999] == [
        "-",
        "--",
        "-.",
    ]
    assert not same_color(first.get_facecolor()[0][:3], second.get_facecolor()[0][:3])
    assert ax.lines[-1].get_color() == "teal" and ax.get_ylabel() == "standard deviation of y"


def test_a_label_stays_text_and_a_bad_colour_is_refused():
    band = sb.mean_band(X, Y)
    band.plot(label="$\\nosuch$").figure.canvas.draw()
    with pytest.raises(sb.InputError, match="not a colour"):
        band.plot(color="bluish")


def test_a_style_reaches_the_line_and_the_shading():
    band = sb.mean_band(X, Y)
    ax = band.plot(points=False, alpha=0.6, ls="--", lw=3, c="teal", hatch="/", zorder=7)
    (line,), (shading,) = ax.lines, ax.collections
    assert (line.get_linestyle(), line.get_linewidth(), line.get_alpha()) == ("--", 3, None)
    assert (shading.get_alpha(), shading.get_hatch(), shading.zorder) == (0.6, "/", 7)
    assert same_color(shading.get_facecolor()[0][:3], "teal")
    for mistake in ({"colour": "red"}, {"alpha": 2}, {"linestyle": "wavy"}):
        with pytest.raises(sb.InputError, match="cannot use this style"):
            band.plot(ax, **mistake)
    assert len(ax.lines) == 1


def test_a_curve_in_much_noise_fills_the_axes_over_local_averages():
    rng = np.random.default_rng(0)
    x = rng.random(50_000)
    band = sb.mean_band(x, y := np.sin(6 * x) + 10 * rng.normal(size=50_000))
    ax = band.plot()
    assert np.ptp(band.estimate) > 0.35 * np.ptp(ax.get_ylim())
    averages = ax.collections[0].get_offsets()
    assert len(averages) == 40 and averages[:, 1].mean() == pytest.approx(y.mean(), abs=0.02)
    assert len(band.plot(points="rows").collections[0].get_offsets()) == 5000


def test_a_few_values_of_x_are_bars_and_no_band():
    band = sb.mean_band(np.arange(400) % 5, Y)
    (bars,) = (ax := band.plot()).containers
    ends = np.array(bars.lines[2][0].get_segments())[:, :, 1]
    np.testing.assert_allclose(ends, band.intervals()[["lower", "upper"]])
    assert len(ax.collections) == 1


def test_the_line_is_faint_only_where_the_data_are_thin():
    solid, faint = sb.mean_band(np.r_[X[2:], 1.4, 1.8], Y).plot().lines[:2]
    assert faint.get_alpha() < 0.5 and solid.get_alpha() is None
    assert 0.95 < solid.get_xdata()[np.isfinite(solid.get_ydata())].max() < 1.2


@pytest.mark.parametrize("size", [(3.4, 2.6), (6.4, 4.8)])
@pytest.mark.parametrize("frequency", [0, 1, 3, 6, 20])
def test_the_legend_is_inside_and_covers_neither_the_band_nor_the_rug(size, frequency):
    band = sb.mean_band(X, Y - np.sin(2 * np.pi * X) + np.cos(frequency * X)).relative_to(0.5)
    with plt.rc_context({"figure.figsize": size, "lines.linewidth": 4}):
        ax = band.plot()
    ax.figure.canvas.draw()
    box = ax.get_legend().get_window_extent()
    outline = ax.transData.transform(np.c_[np.tile(band.x, 3), curves(band).ravel()])
    assert not box.count_contains(outline) and box.y0 > ax.bbox.y0 + 0.03 * ax.bbox.height
    assert box.x1 <= ax.bbox.x1 and ax.lines[0].get_linewidth() == 4
    assert tuple(ax.figure.get_size_inches()) == size


def test_a_ratio_is_labelled_as_a_caption_would_be():
    band = sb.hazard_band(30 * TABLE.x, np.arange(400) + 1, np.arange(400) % 3 > 0, reference=25)
    assert band.plot().get_ylabel() == "hazard ratio (reference: x = 25)"


def seaborn_axes(plot, **layer):
    return plot.add(so.Band(), Smooth(level=0.9), **layer).plot()._figure.axes


def outline(ax, place=0):
    return ax.patches[place].get_xy()[:402].T


@pytest.mark.parametrize("name", ["x", "dose", "day"])
def test_seaborn_draws_the_direct_band(name):
    plot = so.Plot(TABLE, x=name, y="y")
    (ax,) = seaborn_axes(plot.scale(x="log") if name == "dose" else plot)
    band = sb.mean_band(
        name, "y", data=TABLE, level=0.9, x_scale="log" if name == "dose" else "linear"
    )
    x, y = outline(ax)
    np.testing.assert_allclose(x[:201], date2num(band.x) if name == "day" else band.x, rtol=1e-6)
    np.testing.assert_allclose(y, np.r_[band.lower, band.upper[::-1]], atol=1e-4)


def test_seaborn_takes_facets_and_the_other_orientation():
    _, right = seaborn_axes(so.Plot(TABLE, x="y", y="x").facet("g"), orient="y")
    band = sb.mean_band("x", "y", data=TABLE[TABLE.g == "b"], level=0.9)
    np.testing.assert_allclose(outline(right)[0, :201], band.lower, atol=1e-6)


def test_seaborn_skips_a_small_group():
    with pytest.warns(sb.ReliabilityWarning, match="4 rows has no band"):
        (ax,) = seaborn_axes(so.Plot(WITH_A_STRAY, x="x", y="y", color="g"))
    assert len(ax.patches) == 2


def plotnine_layer(plot, **options):
    plot += p9.geom_smooth(method=smooth, **options)
    plot.draw()
    return plot.layer_data(0) if hasattr(plot, "layer_data") else plot.layers[0].data


def test_plotnine_draws_the_direct_band_for_each_facet_on_a_log_scale():
    plot = p9.ggplot(TABLE, p9.aes("dose", "y")) + p9.facet_wrap("g") + p9.scale_x_log10()
    found = plotnine_layer(plot, level=0.8, method_args={"n_knots": 9}).query("PANEL == 2")[1:-1]
    band = sb.mean_band(
        "dose", "y", data=TABLE[TABLE.g == "b"], level=0.8, n_knots=9, x_scale="log"
    )
    np.testing.assert_allclose(found.ymax, band.evaluate(10**found.x).upper, atol=1e-6)


def test_plotnine_takes_dates_and_skips_a_small_group():
    with pytest.warns(sb.ReliabilityWarning, match="4 rows has no band"):
        found = plotnine_layer(
            p9.ggplot(WITH_A_STRAY, p9.aes("day", "y", color="g")) + p9.coord_flip(), se=False
        )
    assert found.group.nunique() == 2 and "ymin" not in found


def test_a_mistake_in_the_options_is_not_passed_over():
    with pytest.raises(sb.InputError, match="level"):
        plotnine_layer(p9.ggplot(TABLE, p9.aes("x", "y")), level=95)


@pytest.mark.parametrize("fullrange", [False, True])
def test_plotnine_draws_an_integer_x_as_it_does_floats(fullrange):
    whole = TABLE.assign(x=(30 * X).astype(int))
    integers, floats = (
        plotnine_layer(p9.ggplot(rows, p9.aes("x", "y")), fullrange=fullrange)[["x", "ymin"]]
        for rows in (whole, whole.astype({"x": float}))
    )
    np.testing.assert_allclose(integers, floats)


@pytest.mark.parametrize("band", [sb.probability_band, sb.rate_band])
@pytest.mark.parametrize("labels", [(False, True), ("no", "yes")])
def test_plotnines_positions_of_labels_are_not_fitted_as_counts(band, labels):
    plot = p9.ggplot(TABLE.assign(y=np.take(labels, 1 * (Y > 0))), p9.aes("x", "y"))
    with pytest.warns(sb.ReliabilityWarning, match="code it as 0 and 1"):
        assert plotnine_layer(plot, method_args={"band": band}).empty


def test_neither_library_is_imported_with_the_package():
    script = "import sys, scbands; assert not {'seaborn', 'plotnine'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def visits():
    """Shuffled rows with a shuffled index, so that any pairing by place or by order goes wrong."""
    rng = np.random.default_rng(1)
    rows = TABLE.assign(subject=[f"s{k // 10}" for k in range(400)], n=rng.integers(5, 200, 400))
    rows["y"] += np.repeat(rng.normal(size=40), 10)
    rows["k"] = rng.binomial(rows.n, 0.2 + 0.3 * X)
    rows["z"], rows["kind"] = rows.y + rng.normal(size=400), rng.choice(list("uvw"), 400)
    rows["side"] = np.where(rows.index < 200, "left", "right")
    return rows.assign(share=rows.k / rows.n).sample(frac=1, random_state=0)


VISITS = visits()
# The band, its y, what the layer maps, and the direct call's y and keywords.
MAPPINGS = {
    "cluster": (sb.mean_band, "y", {"cluster": "subject"}, "y", {"cluster": "subject"}),
    "weight": (sb.mean_band, "y", {"weight": "n"}, "y", {"weights": "n"}),
    "trials": (sb.probability_band, "k", {"trials": "n"}, "k", {"trials": "n"}),
    "share": (sb.probability_band, "share", {"weight": "n"}, "k", {"trials": "n"}),
    "exposure": (sb.rate_band, "k", {"exposure": "n"}, "k", {"exposure": "n"}),
    "controls": (
        sb.mean_band,
        "y",
        {"control1": "z", "control2": "kind"},
        "y",
        {"controls": ["z", "kind"]},
    ),
}
may_warn = pytest.mark.filterwarnings("ignore::scbands.ReliabilityWarning")


@may_warn
@pytest.mark.parametrize("name", MAPPINGS)
def test_a_mapped_variable_reaches_its_rows_through_colours_and_facets(name):
    band, y, mapped, direct_y, keywords = MAPPINGS[name]
    rows = VISITS.assign(x=VISITS.x.mask(VISITS.index % 50 == 1))
    direct = band("x", direct_y, data=rows.query("g == 'b' and side == 'right'"), **keywords)

    plot = so.Plot(rows, x="x", y=y, color="g").facet("side", order=["left", "right"])
    plot = plot.scale(color=so.Nominal(order=["a", "b"])).add(so.Band(), Smooth(band), **mapped)
    np.testing.assert_allclose(
        outline(plot.plot()._figure.axes[1], 1)[1, :201], direct.lower, atol=1e-6
    )

    plot = p9.ggplot(rows, p9.aes("x", y, color="g", **mapped)) + p9.facet_wrap("side")
    found = plotnine_layer(plot, method_args={"band": band}, na_rm=True)
    found = found.query("PANEL == 2 and group == 2")[1:-1]
    np.testing.assert_allclose(found.ymin, direct.evaluate(found.x).lower, atol=1e-4)


@may_warn
@pytest.mark.parametrize(
    "options",
    [
        {"cluster": VISITS.subject},
        {"cluster": VISITS.subject.tolist(), "controls": VISITS[["z", "kind"]]},
        {"weights": "n", "data": VISITS},
    ],
    ids=["series", "list and table", "name"],
)
def test_a_column_among_the_options_reaches_its_rows_or_is_refused(options):
    direct = sb.mean_band(VISITS.x, VISITS.y, **options)
    found = plotnine_layer(p9.ggplot(VISITS, p9.aes("x", "y")), method_args=options)[1:-1]
    np.testing.assert_allclose(found.ymin, direct.evaluate(found.x).lower, atol=1e-4)
    with pytest.raises(sb.InputError, match=r"(cluster|weights)= .*Map it, as aes"):
        plotnine_layer(p9.ggplot(VISITS, p9.aes("x", "y", color="g")), method_args=options)

    plot = so.Plot(VISITS, x="x", y="y").facet("g", order=["a", "b"])
    ax = plot.add(so.Band(), Smooth(**options)).plot()._figure.axes[1]
    only_b = sb.mean_band(VISITS.x.where(VISITS.g == "b"), VISITS.y, **options)
    np.testing.assert_allclose(outline(ax)[1, :201], only_b.lower, atol=1e-4)


@pytest.mark.parametrize(
    ("stat", "mapped", "message"),
    [
        (Smooth(cluster="subject"), {}, r"Plot.add\(..., cluster="),
        (Smooth(cluster=VISITS.subject.sort_index()), {}, "cluster= among the options"),
        (Smooth(cluster=VISITS.subject), {"cluster": "g"}, "Give it once"),
        (Smooth(sb.quantile_band), {"weight": "n"}, "quantile_band cannot use"),
        (Smooth(sb.rate_band), {"weight": "n"}, "Map exposure"),
        (Smooth(sb.probability_band), {"weight": "n"}, "map trials"),
    ],
)
def test_what_cannot_be_carried_is_refused_by_name(stat, mapped, message):
    with pytest.raises(sb.InputError, match=message):
        so.Plot(VISITS, x="x", y="k").add(so.Band(), stat, **mapped).plot()


def test_a_true_or_false_response_needs_its_orientation():
    rows = TABLE.assign(cured=np.random.default_rng(0).random(400) < X)
    plot, stat = so.Plot(rows, x="x", y="cured"), Smooth(sb.probability_band)
    with pytest.warns(sb.ReliabilityWarning, match="orient='x'"):
        plot.add(so.Band(), stat).plot()
    (ax,) = plot.add(so.Band(), stat, orient="x").plot()._figure.axes
    direct = sb.probability_band("x", "cured", data=rows)
    np.testing.assert_allclose(outline(ax)[1, :201], direct.lower, atol=1e-6)
