"""The case studies' words match their numbers.

Each test executes one study, asserts its verdicts, and lists every phrase of its prose that holds a
number. A `computed` phrase is built from the results. A `given` one quotes a paper, a setting, or a
threshold that is asserted. A number in no phrase fails the test.

A study has a single test, so that parallel workers do not each execute it.
"""

import re
import sys
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import scbands as sb
from scbands import datasets
from tests import notebooks
from tests.prose import disagreements, prose_of, sources

FOLDER = Path(__file__).resolve().parent.parent / "nbs"
US, JAPAN = "United States", "Japan"


@pytest.fixture
def execute(monkeypatch):
    """Return a function that runs a study's cells, and gives back their variables and its prose."""
    if not find_spec("nbdev"):
        pytest.skip("the studies quote results from the libraries of scbands[dev]")
    monkeypatch.setattr(datasets, "_download", lambda file: pytest.fail(f"{file.name} is absent"))
    # The real one would start an IPython shell, and leave it for later tests to find.
    inline = SimpleNamespace(set_matplotlib_formats=lambda *formats: None)
    monkeypatch.setitem(sys.modules, "matplotlib_inline.backend_inline", inline)

    def execute(name):
        if not notebooks.can_run(name):
            pytest.skip(f"{name}: {notebooks.NO_DATA}")
        variables = {}
        for index, source in enumerate(sources(FOLDER / f"{name}.ipynb", "code")):
            exec(compile(source, f"{name}, code cell {index}", "exec"), variables)
            for number in plt.get_fignums():
                figure = plt.figure(number)
                figure.draw_without_rendering()
                assert all(ax.get_title() and ax.get_xlabel() for ax in figure.axes)
            plt.close("all")
        return SimpleNamespace(**variables, prose=prose_of(FOLDER / f"{name}.ipynb"))

    return execute


def check_numbers(study, computed, given):
    if found := disagreements(study.prose, [*computed, *given]):
        pytest.fail("\n".join(found))


def warnings_of(band):
    return re.findall(r"^  warning.*", repr(band), flags=re.MULTILINE)


def warns_only_of(band, *words):
    said = warnings_of(band)
    return len(said) == len(words) and all(map(str.__contains__, said, words))


def span(values):
    return f"{values.min():.1f} to {values.max():.1f}"


def test_the_fossil_study(execute):
    study = execute("10_fossil")
    ours, dependent, constant = study.ours, study.dependent, study.constant
    verdicts = study.verdicts[["published band", "default band"]]
    published, default = verdicts.loc["constant variance"]
    rule, sextic, by_seed = study.linear.tuning["n_knots"], study.by_knots[6], study.by_seed
    bic = study.bootstrap.tuning["n_knots"]
    rising, falling = study.changing.itertuples()

    assert verdicts.loc["degree 2":"degree 5"].max().max() < 0.01
    assert verdicts.loc["degree 6"].min() > 0.2 and published < 0.05 < default
    assert study.linear.with_level(0.8).contains(study.fitted[6])
    assert study.variances["Bootstrap, 2 knots"].test_polynomial(0).pvalue > 0.2
    assert 0.01 < sextic[rule - 1] < 0.05 < sextic[rule]
    assert study.any_sextic.min() > 0.2
    assert ours[[2, 3, 4]].max().max() < 0.01 < ours[5].min()
    assert ours[5].max() < 0.1 and ours[6].min() > 0.2
    assert warns_only_of(study.calibrated, "autocorrelated")
    assert dependent[[3, 4]].between(0.01, 0.1).all() and dependent[5] > 0.2
    assert study.cubic < 0.001 and (rising.side, falling.side) == ("below", "above")
    assert by_seed.loc[:6].min().min() > 0.2 and by_seed.loc[8:].max().max() < 0.05
    assert constant[["bootstrap band", "test_shape"]].max() < 0.05
    assert constant[["default band", "heteroskedasticity_test"]].min() > 0.05

    computed = [
        f"in {len(study.shells)} shells",
        f"the published {study.linear.level:.0%} band for the mean",
        f"with p near {default:.1f}",
        f"rejects it, with p = {published:.3f}",
        f"and has p = {verdicts.loc['degree 6', 'published band']:.2f}",
        f"The rule gives {rule} knots. With one fewer, p = {sextic[rule - 1]:.2f}",
        f"neighbouring errors as {study.allowing.tuning['autocorrelation']:.1f}",
        f"falling from {falling.end:.0f} to {falling.start:.0f} million years ago",
        f"rising from {rising.end:.0f} to {rising.start:.0f}",
        f"here gives {bic} knots",
        f"p-value from {by_seed.loc[bic].min():.3f} to {by_seed.loc[bic].max():.3f}",
    ]
    given = [
        r"level $1 - \alpha$",
        "reject degrees 2 to 5 at 1%, and retain degree 6 with p > 0.20",
        "degrees 2, 3 and 5 leave the 99% band",
        "degree 6 stays inside even the narrower 80% band",
        "The verdict on degree 6 is fragile",
        "rejects it at 5%, though not at the paper's 1%",
        "a p-value of 1 means",
        "degree 6 is retained with every number of knots",
        "degrees 2 to 4 are rejected at 1%. Degree 5 is borderline, with p between 0.01 and 0.1",
        "also contains the least-squares polynomial of degree 6",
        "Degrees 3 and 4 are borderline, and degree 5 is retained",
        "does not show that degree 5 is enough",
        "rejects a cubic with p < 0.001",
        "draw their 80% band",
        "The 80% bands for the variance",
        "With 6 knots or fewer the band retains a constant",
        "fits in the default 95% band",
        "Degrees 2 to 4 are too low",
        "Degree 5 is too low",
        "Degree 6 fits",
    ]
    check_numbers(study, computed, given)


def test_the_motorcycle_study(execute):
    study = execute("11_motorcycle")
    bootstrap, mean, noise, pvalues = study.bootstrap, study.mean, study.noise, study.pvalues
    (rebound,) = mean.with_level(0.9).regions(0).query("side == 'above'").itertuples()
    width = pd.Series(mean.upper - mean.lower)
    agreement = width.corr(pd.Series(noise.estimate), method="spearman")
    draws = study.test.tuning["n_resamples"]

    assert study.verdicts[["published band", "default band"]].max().max() < 0.008
    assert bootstrap.level == 0.992
    assert bootstrap.lower.max() > study.midway > bootstrap.upper.min()
    assert mean.lower.max() < 0 and rebound.start < 32 < rebound.end
    assert noise.upper[noise.x < mean.regions(0).start[0]].min() < 2.5
    assert noise.evaluate([32]).lower.item() > 15
    assert len(pvalues.drop(["Breusch–Pagan", "White"])) == 6 and pvalues[:6].max() < 0.05
    assert pvalues["heteroskedasticity test, calibrated"] == pytest.approx(1 / (draws + 1))
    assert study.times.duplicated(keep=False).mean() > 0.25

    computed = [
        f"They are {len(study.crash)} readings",
        f"lower limit climbs to {bootstrap.lower.max():.0f} g²",
        f"upper limit falls to {bootstrap.upper.min():.0f} g²",
        f"the line at {study.midway:.0f} g²",
        f"over {np.mean(bootstrap.lower == 0):.0%} of the range",
        f"only {bootstrap.tuning['n_knots']} knots",
        f"between about {mean.lower.min().round(-1):.0f} and {mean.upper.min().round(-1):.0f} g",
        f"rank correlation of {agreement:.1f}",
        f"its {draws} random draws",
    ]
    given = [
        "at the level 99.2%. So they reject it with p ≤ 0.008",
        "All six of the package's tests reject at 5%",
        "It takes the 90% band to show the mean above zero, at around 32 ms",
        "under 2.5 g before the head moves, and over 15 g during the rebound",
        "at 90% and not quite at 95%",
    ]
    check_numbers(study, computed, given)


def years_when_the_line_leaves(study, case):
    income = study.detrended[case].income
    regions = study.published[case].regions(study.straight[case])
    assert regions.end.max() == pytest.approx(income.max())
    return income.index[income >= regions.start.min() - 1e-9].tolist()


def test_the_kuznets_study(execute):
    study = execute("12_ekc")
    verdicts, ours, unrelated, slopes = study.verdicts, study.ours, study.unrelated, study.slopes
    observed, fitted = (study.peaks[column] for column in study.peaks)
    # Unpacking fails unless the two series agree.
    (american_peak,), (japanese_peak,) = set(observed[US]), set(observed[JAPAN])
    (war,) = {tuple(years_when_the_line_leaves(study, (US, each))) for each in study.SOURCES}

    assert fitted.max() < 1990 and (fitted[US] - american_peak).min() > 20
    for case, rows in study.series.items():
        assert rows.index[-1] == 1990 and rows.sulphur.max() - rows.sulphur[1990] > np.log(2)
        floored = ["floor"] * (case[0] == US)
        assert warns_only_of(study.published[case], "autocorrelated", *floored)
        calibrated = study.calibrated[case]
        assert warns_only_of(calibrated) or warns_only_of(calibrated, "random walk")
        assert case[0] == US or calibrated.tuning["autocorrelation"] > 0.9
        assert warns_only_of(study.growth[case])
    years = study.series[JAPAN, "CEDS"].index
    assert years.tolist() == [*range(1870, 1944), *range(1956, 1991)]
    income = study.compared.loc[JAPAN].T["income"].round(4)
    assert income["ours"].tolist() == income["the paper"].tolist()
    _, linear, quadratic = study.PRINTED[JAPAN, "sulphur"][0]
    assert 0.8 * len(years) < -linear / (2 * quadratic) < len(years)
    assert study.TO_NATURAL[US] == np.log(10)

    quadratic = study.published[US, "CEDS"].trends["x"].coefficients
    assert study.printed_line.coef == pytest.approx(quadratic[:2], rel=0.02)
    assert round(quadratic[2] / np.log(10), 4) == 0
    assert (study.income - study.printed_line(study.t)).loc[1945:].min() > 0

    # The rows are the line and zero, for the United States and then for Japan.
    for source in study.SOURCES:
        published, default = verdicts["published band", source], verdicts["default band", source]
        assert (published < 0.01).tolist() == [True, True, False, True] and published.max() > 0.05
        assert (default < 0.05).tolist() == [False, True, False, False]
    assert (verdicts["the paper"] < 0.05).tolist() == [False, True, True, True]
    assert (study.after_line < 0.05).equals(verdicts.loc[US, study.after_line.columns] < 0.05)
    assert min(study.autocorrelation.values()) > 0.8 and war == (1943, 1944, 1945)

    assert np.ptp(slopes[US].loc["levels":"changes"].to_numpy()) < 0.4
    for source in study.SOURCES:
        rows, japan = study.detrended[JAPAN, source], slopes[JAPAN, source]
        residuals = (
            rows.sulphur - study.calibrated[JAPAN, source].evaluate(rows.income).estimate.values
        )
        largest, early = residuals.abs().nlargest(10).index, rows.loc[:1943].diff()
        assert np.ptp(largest) == 9 and 1970 in largest
        assert residuals[rows.income > 0.2].min() > 0
        assert len(early) > len(rows) / 2 and 0 < early.income.corr(early.sulphur) < 0.4
        assert japan["band for independent errors"] == pytest.approx(japan["levels"], abs=0.1)
        assert japan["default band"] < japan["changes"]
        assert japan["default band"] == pytest.approx(study.assumed[source].slope, abs=0.15)
    (early_slope,) = set(slopes[JAPAN].loc["changes to 1943"].round(1))

    assert ours.loc["constant", US].max() < 0.001
    assert ours.loc["linear", US].between(0.01, 0.05).all()
    assert ours[JAPAN].min().min() > 0.05
    assert study.assumed.loc["slope"].min() > 0 and study.assumed.loc["p-value"].max() < 0.01
    assert unrelated[US].max() < 1e-4
    assert unrelated[JAPAN, "Gapminder"] < 0.05 < unrelated[JAPAN, "CEDS"]
    for source in study.SOURCES:
        assert study.growth[US, source].regions(0).side.tolist() == ["below", "above"]

    computed = [
        f"peak in {american_peak} and Japanese ones in {japanese_peak}",
        f"moves the Japanese one by {np.ptp(fitted[JAPAN].to_numpy())} years",
        f"the war years, {war[0]} to {war[-1]}",
        f"has the slope {study.income_line.coef[1]:.4f}",
        f"the printed line's {study.printed_line.coef[1]:.4f}",
        f"the slope is {span(slopes[JAPAN].loc['levels'])} in the levels",
        f"only {span(slopes[JAPAN].loc['changes'])} in the changes",
        f"is {early_slope} in those years",
        f"and {span(slopes[JAPAN].loc['changes from 1956'])} afterwards",
        f"autoregression of order {study.model.order[0]}",
    ]
    given = [
        "Its four files",
        "with data up to 1990",
        "base ten for the United States",
        "from 1870 without 1944–55",
        "`detrend=2`",
        "each has more than halved",
        "over 20 years late",
        r"American coefficients by $\log 10$",
        "1956 is not taken for the year after 1943",
        "levels: 87% and 99% for the United States",
        "and 99% for Japan",
        "At 5%, both bands give the same verdicts",
        "autocorrelation above 0.9",
        "the ten largest residuals are consecutive years around 1970",
        "the years up to 1943",
        "Gapminder's shows a relation at 5%",
    ]
    assert len(notebooks.STUDIES["12_ekc"]) == 4
    check_numbers(study, computed, given)


def test_the_engel_study(execute):
    study = execute("13_engel")
    paper, printed, spending = study.paper, study.as_printed.estimate, study.spending
    (shown,), (falling,) = study.regions.itertuples(), study.falling.itertuples()
    straight = study.mean.test_shape("linear").pvalue
    same_gap = study.children.test_shape("constant").pvalue

    pvalues = study.verdicts["negative everywhere: p"]
    as_written = paper.tuning["bandwidth"] / np.ptp(spending) ** (1 / 7)
    undersmoothed = as_written * np.log(len(spending)) ** -0.56

    assert pvalues.min() > 0.05 and (pvalues.drop("published, without the factor") == 1).all()
    assert paper.with_level(0.8704).upper.max() < 0 < paper.upper.max()
    assert study.local_quadratic(paper) == pytest.approx(study.line(paper.x), abs=0.02)
    with pytest.raises(sb.InputError, match="every window"):
        sb.correlation_band(spending, study.food, method="local-quadratic", bandwidth=undersmoothed)
    assert printed.max() > 0.9 and paper.estimate.max() < 0
    assert paper.upper.argmax() < len(paper.x) / 10
    assert study.by_bandwidth.min() < 0.01 and study.by_bandwidth.max() > 0.1296
    assert shown.side == "below" and set(study.slope.regions(0).side) == {"below"}
    assert straight > 0.05 and same_gap > 0.2
    assert 0 < (spending > shown.end).sum() < 10
    assert set(study.children.regions(0).side) == {"above"}
    assert study.survey.nkids.is_monotonic_increasing and spending.corr(study.survey.nkids) > 0
    assert study.falls[1] > study.falls[0] > 0
    assert study.ends.tolist() == pytest.approx(np.percentile(spending, [10, 90]))
    assert warns_only_of(study.mean, "autocorrelated") and not warnings_of(study.held)
    assert 0.1 < study.old.tuning["autocorrelation"] < 0.5
    assert study.old.test_shape("constant").pvalue < 1e-4 and falling.side == "below"

    computed = [
        f"are {len(study.survey):,} couples",
        f"Pearson's correlation is {study.pearson:.4f}",
        f"swings from {printed.min():.2f} to {printed.max():.2f}",
        f"stays between {paper.estimate.min():.2f} and {paper.estimate.max():.2f}",
        f"Without the factor p = {pvalues.min():.3f}",
        f"The smallest, {as_written:.2f}, is",
        f"no adjustment it gives {undersmoothed:.2f}",
        f"means from {paper.domain[0]:.2f} to {paper.domain[1]:.2f}",
        f"leaves out {(~spending.between(*paper.domain)).sum()} households",
        f"our default of {paper.tuning['bandwidth']:.2f}",
        f"takes in {spending.between(shown.start, shown.end).mean():.0%} of households",
        f"the poorest {np.mean(spending < shown.start):.0%}",
        f"gives p = {straight:.1f}",
        f"about {100 * np.median(study.children.estimate):.0f} percentage points more",
        f"falls by {study.falls[0]:.1f} points, and by {study.falls[1]:.1f} with children",
        f"budgets of {len(study.belgium)} Belgian households",
        "about {:,.0f} and {:,.0f} francs".format(*np.exp([falling.start, falling.end]).round(-2)),
    ]
    given = [
        "his law in 1857",
        "the 1995 British Family Expenditure Survey",
        "the paper prints -0.4793",
        r"level $1 - \alpha$",
        "The paper gets 0.1296",
        "No band shows at 5%",
        "With the printed factor p = 1",
        "The default band also gives p = 1",
        "The left column is at 95%",
        "The right column is at 87.04%",
        "the same at every income (p > 0.2)",
        r"$(\log n)^{-0.56}$",
        "the 10th to the 90th percentile",
        "not constant (p < 0.0001)",
    ]
    check_numbers(study, computed, given)


@pytest.mark.parametrize("name", notebooks.STUDIES)
def test_a_study_shows_no_checks_and_says_at_once_what_it_needs(name):
    assert not re.search(
        r"\bassert\b|\bMarkdown\b", "\n".join(sources(FOLDER / f"{name}.ipynb", "code"))
    )
    opening = sources(FOLDER / f"{name}.ipynb", "markdown")[0].split("\n\n")[2]
    assert ("scbands fetch" if notebooks.STUDIES[name] else "needs no download") in opening


def test_the_studies_are_executed_here_and_by_nbdev_only_to_save_them(tmp_path, monkeypatch):
    studies = sorted(path.stem for path in FOLDER.glob("1*.ipynb"))
    assert notebooks.left_out([]) == studies and len(studies) == 4
    monkeypatch.setenv("SCBANDS_DATA", str(tmp_path))
    assert notebooks.left_out(["--save"]) == ["20_replication"]
    monkeypatch.delenv("SCBANDS_DATA")
    monkeypatch.setattr(datasets, "cache_folder", lambda: tmp_path)
    assert notebooks.left_out(["--save"]) == ["10_fossil", "12_ekc", "13_engel", "20_replication"]


def test_a_study_fails_on_a_named_folder_that_lacks_its_data(execute, tmp_path, monkeypatch):
    monkeypatch.setenv("SCBANDS_DATA", str(tmp_path))
    with pytest.raises(sb.InputError) as caught:
        execute("12_ekc")
    assert all(file.url in str(caught.value) for file in notebooks.STUDIES["12_ekc"])


def test_a_study_is_skipped_if_its_data_are_not_in_the_cache(execute, tmp_path, monkeypatch):
    monkeypatch.setattr(datasets, "BASE_URL", "http://127.0.0.1")
    monkeypatch.setattr(datasets, "cache_folder", lambda: tmp_path)
    monkeypatch.delenv("SCBANDS_DATA", raising=False)
    with pytest.raises(pytest.skip.Exception, match="scbands fetch"):
        execute("12_ekc")


SENTENCE = "[A (2009)](bibliography.md#a-2009) and [we](01_mean.ipynb) get\n−0.27 from 14 knots."


@pytest.mark.parametrize(
    ("old", "new", "agrees"),
    [
        ("", "", True),
        ("0.27", "0.28", False),
        ("0.27", "0.275", False),
        ("0.27", "0.27%", False),
        ("−", "", False),
        ("14", "114", False),
        ("14", "−14", False),
        (" from 14 knots", "", False),
        ("knots.", "knots, not 14 knots.", False),
        ("knots.", "knots, and p = 0.5.", False),
        ("knots.", "knots, in three years.", False),
        ("[we]", "[3 of us]", False),
        ("knots.", "knots in Figure 10.2, as in Figure 4b.", True),
        ("knots.", "knots in Figure 10.2, or 12.", False),
    ],
)
def test_a_changed_or_unchecked_number_is_noticed(old, new, agrees):
    found = disagreements(SENTENCE.replace(old, new), ["get -0.27", "14 knots"])
    assert (found == []) == agrees
