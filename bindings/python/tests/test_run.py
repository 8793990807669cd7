import datetime
import json
import math
import pickle
import subprocess
import sys

import numpy
import pandas
import pytest
from pytest import approx

import ceifa


def test_a_file_is_run_with_changes(source):
    results = ceifa.run(source / "configs/schaefer.yaml", set={"growth.r": numpy.float64(0.6)}, only="reference_points")
    assert list(results) == ["reference_points"]
    assert results["reference_points"].values["msy"] == approx(150)


def test_an_array_has_labelled_dimensions():
    pytest.importorskip("xarray")
    model = {"type": "equations", "time": "discrete", "equations": {"N[age, area]": "N + age * step"}}
    result = ceifa.run({"indices": {"age": {"from": 1, "to": 3}, "area": ["south", "north"]},
                        "parameters": {"step[area]": numpy.array([1, 10])}, "model": model, "initial": {"N": 0},
                        "analyses": {"simulate": {"until": 4}}})["simulate"]
    numbers = result.array("N")
    assert numbers.dims == ("t", "age", "area")
    assert list(numbers["area"].values) == ["south", "north"]
    assert numbers.sel(t=4, age=3, area="north") == 120
    with pytest.raises(KeyError, match="not an array"):
        result.array("trajectory")


def test_values_and_columns_have_types(stock):
    results = ceifa.run(stock)
    values = results["reference_points"].values
    assert values["msy_stable"] is True
    assert math.isnan(values["stock_mey"])
    table = results["equilibria"].tables["equilibria"]
    assert list(table["N"]) == approx([0, 75])
    assert list(table["stability"]) == ["unstable", "stable"]
    assert table["recovery_time"].isna().tolist() == [True, False]
    assert "msy = 10," in repr(results)


def test_each_row_of_a_table_has_its_own_value_and_can_be_changed(stock):
    table = ceifa.run(stock, only="simulate")["simulate"].tables["trajectory"]
    times = numpy.linspace(0, 10, len(table))
    assert list(table["t"]) == approx(times)
    assert list(table["N"]) == approx(75 / (1 + 6.5 * numpy.exp(-0.3 * times)))
    table.loc[0, "N"] = -1
    assert table["N"][0] == -1


def test_it_finds_what_the_command_does(source, tmp_path):
    experiment = source / "configs/gordon.yaml"
    subprocess.run([sys.executable, "-m", "ceifa", "run", experiment, "--out", tmp_path, "--no-figures"], check=True)
    written = pandas.read_csv(tmp_path / "simulate/trajectory.csv", float_precision="round_trip", dtype=float)
    pandas.testing.assert_frame_equal(ceifa.run(experiment)["simulate"].tables["trajectory"], written, check_exact=True)


def test_a_data_frame_stands_for_a_file(source):
    experiment = source / "configs/fit.yaml"
    frame = pandas.read_csv(source / "configs/data/simulated_stock.csv")
    frame["catch"] *= 2
    plain = ceifa.run(experiment, only="fit")["fit"].values
    doubled = ceifa.run(experiment, only="fit", data={"data/simulated_stock.csv": frame.set_index("year")})
    assert doubled["fit"].values["msy"] == approx(2 * plain["msy"], rel=1e-6)


def test_standard_errors_may_be_a_second_frame(tmp_path):
    indices = pandas.DataFrame({"year": [2000, 2001, 2002], "survey": [10, 20, 30]})
    errors = pandas.DataFrame({"year": [2002, 2001, 2000], "survey": [2, 1, 0.5]}).set_index("year")
    observe = {"survey": {"of": "x", "error": "normal", "sd": {"data": errors}}}
    experiment = {
        "model": {"type": "equations", "equations": {"x": 0}},
        "initial": {"x": 1},
        "analyses": {"fit": {"data": indices, "observe": observe, "estimate": "initial.x", "bootstrap": 0}},
    }
    first = ceifa.run(experiment, out=tmp_path / "out")["fit"].values
    assert first["initial.x"] == approx((4 * 10 + 20 + 30 / 4) / (4 + 1 + 1 / 4), rel=1e-6)
    assert ceifa.run(tmp_path / "out/experiment.yaml")["fit"].values["initial.x"] == first["initial.x"]


def fished_by(frame, stock, **keys):
    stock["model"]["harvest"] = {"type": "series", "data": frame, "column": "catch", "amounts": "per_row", **keys}
    return stock


@pytest.mark.parametrize("keys", [{}, {"sheet": "catches", "decimal": "comma"}])
def test_nothing_in_a_frame_is_guessed(stock, tmp_path, keys):
    frame = pandas.DataFrame({"haul": ["a", "b", "#3"], "year": [0, 1, 2], "catch": 1.125, "areas": "7,8"})
    experiment = {**fished_by(frame, stock, **keys), "analyses": {"simulate": {"until": 3}}}
    first = ceifa.run(experiment, out=tmp_path / "out")["simulate"].values
    assert first["total_yield"] == approx(3.375)
    assert ceifa.run(tmp_path / "out/experiment.yaml")["simulate"].values == first


@pytest.mark.parametrize(
    "index, start",
    [
        (pandas.Index([2001, 2002, 2003]), 2001),
        (pandas.period_range("2001-07", periods=3, freq=pandas.offsets.YearEnd(month=6)), 2001.5),
        (pandas.period_range("2001-10", periods=3, freq="Q-MAR"), 2001.75),
        (pandas.period_range("2001-01-08", periods=3, freq="W"), 2001 + 7 / 365),
    ],
)
def test_an_index_gives_the_times(stock, index, start):
    assert ceifa.Simulator(fished_by(pandas.DataFrame({"catch": 1}, index), stock)).start == approx(start, abs=1e-9)


# The fiscal year 2001 starts in April 2000.
FISCAL = pandas.period_range("2001Q1", periods=3, freq="Q-MAR")
CATCHES = pandas.DataFrame({"date": FISCAL, "fleet": "trawl", "catch": [1, 2, 4]})


@pytest.mark.parametrize(
    "frame",
    [
        CATCHES,
        CATCHES.astype({"date": "category"}),
        CATCHES.astype({"date": object}),
        CATCHES.set_index(["fleet", "date"]),
        CATCHES.set_index(["fleet", "date"]).rename_axis([None, None]),
        CATCHES.set_index("date", append=True),
        CATCHES.set_index(["fleet", "date"]).assign(fleet="trawl"),
        CATCHES.set_index("date")[["catch"]].T,
    ],
    ids=["column", "categories", "objects", "level", "unnamed", "beside a count", "beside a repeated level", "top"],
)
def test_fiscal_periods_start_on_time_wherever_they_are(stock, frame):
    before = frame.copy()
    model = ceifa.Simulator(fished_by(frame, stock))
    assert model.start == approx(2000.25, abs=1e-9)
    assert list(model.simulate([2000.5, 2000.75, 2001])[0, :, -1]) == approx([1, 3, 7])
    pandas.testing.assert_frame_equal(frame, before)


def test_a_level_that_is_also_a_column_leaves_the_other_levels(stock):
    frame = pandas.DataFrame({"effort": [5, 6, 7], "catch": 1, "area": "north", "year": [1990, 1991, 1992]})
    frame = frame.set_index(["area", "year"]).assign(area="north")
    assert ceifa.Simulator(fished_by(frame, stock, rows={"area": "north"})).start == 1990


def test_a_matrix_keeps_the_names_of_its_rows():
    matrix = pandas.DataFrame([[0, 8], [0.5, 0]], index=["young", "old"], columns=["young", "old"])
    model = {"type": "leslie", "matrix": matrix.sort_index()}
    results = ceifa.run({"model": model, "initial": {"old": 1}, "analyses": {"simulate": {"until": 1}}})
    assert results["simulate"].values["final_young"] == 8


def test_a_frame_that_nothing_reads_is_refused(source):
    with pytest.raises(ceifa.InputError, match="stok.csv"):
        ceifa.run(source / "configs/fit.yaml", data={"stok.csv": pandas.DataFrame({"year": [1]})})


def test_a_folder_holds_all_that_it_takes_to_run_again(stock, tmp_path):
    catches = pandas.DataFrame({"year": range(10), "catch": [0.1 * 3] * 10})
    stock["model"]["harvest"] = {"type": "series", "data": catches, "column": "catch"}
    stock["analyses"] = {"simulate": {"until": 10}}
    first = ceifa.run(stock, out=tmp_path / "out")["simulate"].values
    assert first["total_yield"] == approx(3)
    assert (tmp_path / "out/report.html").exists()
    assert "simulate" in json.loads((tmp_path / "out/results.json").read_text())["analyses"]
    assert ceifa.run(tmp_path / "out/experiment.yaml")["simulate"].values == first


@pytest.mark.parametrize("is_written", [False, True])
def test_a_sweep_returns_its_runs(stock, tmp_path, is_written):
    stock["analyses"] = {"sweep": {"vary": {"growth.r": numpy.array([0.2, 0.4])}, "of": {"type": "reference_points"}}}
    runs = ceifa.run(stock, out=tmp_path / "out" if is_written else None)["sweep"].tables["runs"]
    assert list(runs["msy"]) == approx([5, 10])
    assert runs["msy_stable"].dtype == "boolean"


@pytest.mark.parametrize(
    "value, cause",
    [
        (-1, "positive"),
        ("fast", "fast"),
        (math.nan, "finite"),
        (object(), "cannot be part"),
        (datetime.date(2024, 10, 10), "is a date"),
        (numpy.datetime64("2024-10-10T00:00:00.000000000"), "is a date"),
    ],
)
def test_an_error_names_the_key(stock, value, cause):
    stock["model"]["growth"]["K"] = value
    with pytest.raises(ceifa.InputError, match=rf"(?s)model\.growth\.K.*{cause}") as raised:
        ceifa.run(stock)
    assert str(raised.value).count("model.growth.K") == 1


def test_an_error_in_a_file_names_the_line(tmp_path):
    (tmp_path / "e.yaml").write_text("model:\n  type: shaefer\nanalyses: {equilibria: }\n")
    with pytest.raises(ceifa.InputError, match="e.yaml:2"):
        ceifa.run(tmp_path / "e.yaml")


def test_a_failed_analysis_raises_and_keeps_the_others():
    model = {"type": "equations", "equations": {"x": "x^2"}}
    analyses = {"simulate": {"until": 2}, "short": {"type": "simulate", "until": 0.5}}
    with pytest.raises(ceifa.AnalysisError, match="^simulate: ") as raised:
        ceifa.run({"model": model, "initial": {"x": 1}, "analyses": analyses})
    assert pickle.loads(pickle.dumps(raised.value)).results["short"].values["final_x"] == approx(2)


def test_a_doubt_is_a_warning(stock):
    stock["analyses"] = {"sweep": {"vary": {"k": [0, 1]}, "of": {"type": "simulate", "until": 2}}}
    stock["model"] = {"type": "equations", "equations": {"N": "k * N^2"}}
    stock["parameters"] = {"k": 0}
    with pytest.warns(ceifa.CeifaWarning, match="^sweep: 1 of") as caught:
        ceifa.run(stock)
    assert caught[0].filename == __file__


def test_figures_are_drawn_on_request(stock, tmp_path):
    stock["title"] = 'Atum "rabilho" \\ 鮪 🐟'
    results = ceifa.run(stock)
    assert results.title == stock["title"]
    figure = results["simulate"].figures["trajectory"]
    assert "</svg>" in figure._repr_svg_()
    figure.save(tmp_path / "figure.pdf")
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(ceifa.InputError, match="gif"):
        figure.save(tmp_path / "figure.gif")
    assert not (tmp_path / "figure.gif").exists()


def test_a_notebook_shows_the_answer_a_figure_and_tables(stock):
    stock["labels"] = {"N": "<b>cod</b>"}
    stock["analyses"] = {"equilibria": None, "simulate": {"until": 40}}
    results = ceifa.run(stock)
    page = results._repr_html_()
    assert "&lt;b&gt;cod&lt;/b&gt;" in page and "<b>" not in page
    assert "<td>stable</td>" in page
    assert 'src="data:image/svg+xml;base64,' in results["simulate"]._repr_html_()


def test_the_manuals_examples_run(source, tmp_path, python):
    (tmp_path / "configs").symlink_to(source / "configs")
    python((source / "docs/examples/posterior.py").read_text())
    assert (tmp_path / "kobe.png").read_bytes().startswith(b"\x89PNG")
    printed = python((source / "docs/examples/simulator.py").read_text())
    grid, search = (line.split()[-1] for line in printed.splitlines())
    assert float(search) == approx(float(grid), rel=1e-7)
