import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

import skentropy as sk
from skentropy import plotting, theory
from skentropy.evaluation import evaluate_alarms, evaluate_roc, roc_auc_ci

from support import assert_same

plt = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def lines_of(display):
    display.figure_.canvas.draw()
    return {line.get_label(): line for line in display.ax_.lines}


def test_efficiency_map_marks_the_right_cells():
    table = pd.DataFrame(
        [[0.2, 0.04, 0.2], [np.nan, 0.1, 0.3]], index=[1, 3], columns=[0.1, 0.2, 0.5]
    )
    lines = lines_of(plotting.EfficiencyMapDisplay(table, pick=(3, 0.5)).plot())
    assert lines["undefined"].get_xydata().tolist() == [[0, 1]]
    assert lines["pick: m = 3, r = 0.5"].get_xydata().tolist() == [[2, 1]]
    corners = {
        tuple(point) for point in lines["target, 0.05"].get_xydata() if np.isfinite(point[0])
    }
    assert corners == {(0.5, -0.5), (1.5, -0.5), (0.5, 0.5), (1.5, 0.5)}
    assert "target, 0.01 (not met)" in lines_of(
        plotting.EfficiencyMapDisplay(table, target=0.01).plot()
    )


def test_efficiency_map_of_a_search(rng):
    search = sk.ParamSearch(target=0.5).fit(rng.normal(size=(3, 300)))
    ax = plt.subplots()[1]
    display = plotting.EfficiencyMapDisplay.from_estimator(search, ax=ax)
    assert display.ax_ is ax
    assert_same(display.im_.get_array().filled(np.nan), search.efficiency_)


def test_the_map_of_a_search_by_the_labels(rng):
    X = np.round(4 * rng.normal(size=(12, 300)))
    search = sk.ParamSearch(scoring="roc_auc").fit(X, np.arange(12) % 2)
    display = plotting.EfficiencyMapDisplay.from_estimator(search)
    assert_same(display.im_.get_array().filled(np.nan), search.scores_)
    assert display.im_.get_clim() == (0.5, search.scores_.max(axis=None))
    assert "AUC" in display.im_.colorbar.ax.get_ylabel()
    pick = f"pick: m = {search.best_m_}, r = {search.best_r_:g}"
    assert set(lines_of(display)) == {"undefined", pick}
    assert len(display.ax_.patches) == 1


def test_roc_bands(rng):
    y = np.arange(100) % 2
    result = roc_auc_ci(y, y + rng.normal(size=100), n_boot=100, random_state=0)
    display = plotting.RocBandDisplay.from_results({"one": result, "two": result})
    assert len(display.bands_) == 2
    line = lines_of(display)[f"two: {result.auc:.2f} ({result.ci_low:.2f} to {result.ci_high:.2f})"]
    assert_same(line.get_xydata(), np.c_[result.fpr, result.tpr])
    assert set(display.bands_[0].get_paths()[0].vertices[:, 1]) == {
        *result.band_low,
        *result.band_high,
    }


def test_the_legend_gives_the_area_that_the_interval_belongs_to(rng):
    y = np.arange(40) % 2
    result = evaluate_roc(LogisticRegression(), rng.normal(size=(40, 3)), y, random_state=0)
    assert f"{result.fold_auc:.2f}" != f"{result.auc:.2f}"
    (line,) = plotting.RocBandDisplay.from_results(result).lines_
    assert line.get_label().startswith(f"ROC area: {result.fold_auc:.2f} (")


def test_alarm_curve(rng):
    ids, hours = np.divmod(np.arange(480), 48)
    scores = pd.DataFrame({"id": ids, "t": pd.to_timedelta(hours, "h"), "s": rng.normal(size=480)})
    options = {"by": "id", "time": "t", "score": "s", "horizon": "6h", "silence": "2h"}
    table = evaluate_alarms(scores, scores[30::48], **options).table[::-1]
    display = plotting.AlarmCurveDisplay.from_predictions(
        scores, scores[30::48], name="a", **options
    )
    assert_same(
        lines_of(display)["a"].get_xydata(), table[["false_alarms_per_day", "event_recall"]]
    )
    ends = {*table.event_recall_ci_low, *table.event_recall_ci_high}
    assert set(display.bands_[0].get_paths()[0].vertices[:, 1]) == ends


@pytest.mark.parametrize(
    "origin", [pd.Timedelta(0), pd.Timestamp("2024-03-30", tz="Europe/Berlin")]
)
def test_entropy_trend(origin, rng):
    values = rng.normal(size=48)
    times = origin + pd.to_timedelta(np.arange(1, 49), "h")
    features = pd.DataFrame(
        {"t": times, "s": values, "s_ci_low": values - 1, "s_ci_high": values + 1}
    )
    display = plotting.EntropyTrendDisplay.from_features(
        features[::-1], "s", time="t", events=features[30:31]
    )
    lines = lines_of(display)
    assert_same(display.line_.get_ydata(), values)
    assert_same(lines["0.1 quantile of the past 12h"].get_ydata()[1], np.quantile(values[:12], 0.1))
    assert_same(lines["event"].get_xydata()[0, 0], display.line_.get_xydata()[30, 0])
    assert [band.get_label() for band in display.ax_.collections] == ["interval"]
    with pytest.raises(ValueError, match=r"more than once.*one subject"):
        plotting.EntropyTrendDisplay.from_features(pd.concat([features] * 2), "s", time="t")


def test_tolerance_curve(rng):
    x, radii = rng.normal(size=500), [0.2, 0.5]
    display = plotting.ToleranceCurveDisplay.from_series(x, 1, radii, theory=theory.iid_sampen)
    stats = [sk.sample_entropy_stats(x, 1, r) for r in radii]
    assert_same(display.line_.get_ydata(), [each.entropy for each in stats])
    bars = np.array(display.ax_.collections[0].get_segments())[:, :, 1]
    assert_same(bars, [[each.ci_low, each.ci_high] for each in stats])
    assert_same(lines_of(display)["theory"].get_ydata(), theory.iid_sampen(radii))
    apen = plotting.ToleranceCurveDisplay.from_series(x, 1, radii, measure="apen")
    absolute = plotting.ToleranceCurveDisplay.from_series(50 * x, 1, r_unit="absolute")
    assert_same(absolute.entropy[-1], sk.sample_entropy(x, 1, 1))
    assert_same(apen.entropy, [sk.approximate_entropy(x, 1, r) for r in radii])


def test_a_missing_extra_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plotting.ToleranceCurveDisplay([1], [1]).plot()


@pytest.mark.parametrize("clock", [None, "dates", "durations", "names"])
def test_artifacts_are_drawn_where_they_are(clock, rng):
    rr = 800 + 10 * rng.normal(size=200)
    rr[[50, 120, 150]] = 0, 65535, np.nan
    seconds = pd.to_timedelta(np.arange(200), "s")
    dates = pd.Timestamp("2024", tz="UTC") + seconds
    index = {None: None, "dates": dates, "durations": seconds, "names": seconds.astype(str)}[clock]
    display = sk.plotting.ArtifactDisplay.from_series(pd.Series(rr, index), markers=65535)
    display.figure_.canvas.draw()
    assert np.isnan(display.line_.get_ydata()).nonzero()[0].tolist() == [50, 120, 150]
    assert display.masked_.get_label() == "masked: 2 of 199"
    assert list(display.masked_.get_xdata()) == list(display.line_.get_xdata()[[50, 120]])
    assert display.ax_.get_ylim()[1] < 2000
    with pytest.raises(ValueError, match="True or False for each of the 200"):
        sk.plotting.ArtifactDisplay(rr, [50, 120]).plot()
