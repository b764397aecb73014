"""Results, comparisons, sweeps and studies in Python and in a notebook."""

import io
import pickle
import tomllib

import nbformat
import pandas as pd
import pytest
from matplotlib.axes import Axes
from nbclient import NotebookClient
from PIL import Image

from gridgames.environment import InputError
from gridgames.experiments import compare, converge, load_scenario, load_sweep, run, sweep
from gridgames.experiments.scenarios.bundled import bundled_file
from gridgames.mechanisms import GameModel
from support.casts import cast_of
from support.manual import DOCS

TITLE = "<script>alert(1)</script> $5 or $6"
SMALLER = {"storage.capacity_kwh": 6000}


def check_shown(found, *words):
    html = found._repr_html_()
    assert ("<script>" in html, "&lt;script&gt;" in html) == (False, True)
    assert "mathjax_ignore" in html
    assert [word for word in words if word not in html] == []
    png, _ = found.plot()._repr_png_()
    assert len(Image.open(io.BytesIO(png)).convert("RGB").getcolors(10**6)) > 50


def titles(figure):
    return " ".join(text.get_text() for text in figure.texts)


@pytest.mark.parametrize("form", ["name", "text path", "path", "dictionary", "scenario"])
def test_run_takes_any_form_of_scenario_with_changes(form):
    file = bundled_file("xiong2022")
    source = {
        "name": "xiong2022",
        "text path": str(file),
        "path": file,
        "dictionary": tomllib.loads(file.read_text("utf-8")),
        "scenario": load_scenario("xiong2022"),
    }[form]
    assert run(source, SMALLER).metrics["operator_profit"] == pytest.approx(2771.6107, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["xiong"], "Did you mean 'xiong2022'"),
        ([7], "a bundled name, a TOML file or a dictionary"),
        (["xiong2022", {"storage.capacity": 1}], "capacity_kwh"),
    ],
)
def test_run_explains_bad_input(arguments, words):
    with pytest.raises(InputError, match=words):
        run(*arguments)


def test_a_result_shows_itself_however_it_was_played():
    model = GameModel(load_scenario("xiong2022", {"title": TITLE}))
    model.run_model()
    result = model.result()
    check_shown(result, "3,554 CNY", "is proven", "network")
    assert "Operator profit   3,554 CNY" in str(result)
    assert titles(result.plot("rounds")) != titles(result.plot())
    with pytest.raises(InputError, match="Did you mean 'rounds'"):
        result.plot("round")


def test_a_comparison_shows_itself():
    found = compare(cast_of({"kind": "load", "kw": 1}) | {"title": TITLE})
    check_shown(found, "clearing-price", "4.80")
    assert "net draw" in titles(found.plot("day"))


@pytest.mark.usefixtures("inline")
def test_a_study_shows_itself():
    study = converge("yu2020-cycling", overrides={"title": TITLE}, rules=["damped"], starts=0)
    check_shown(study, "damped 0.4", "1.21 times")
    assert "eigenvalues" in titles(study.plot("eigenvalues"))
    with pytest.raises(InputError, match="Choose from convergence, paths, eigenvalues"):
        study.plot("map")


@pytest.mark.usefixtures("inline")
def test_a_sweep_shows_itself_and_stays_a_data_frame(tmp_path):
    vary = {"storage.capacity_kwh": [6000, 8000], "title": [TITLE]}
    table = sweep("xiong2022", vary, tmp_path / "sweep")
    for each in (table, pickle.loads(pickle.dumps(load_sweep(tmp_path / "sweep")))):
        check_shown(each, "2 equilibrium", "operator_profit")
    assert "Operator profit (CNY)" in [axes.get_title("left") for axes in table.plot().axes]
    assert isinstance(table.plot(x="storage.capacity_kwh", y="ev_bill"), Axes)
    assert isinstance(table.plot.bar(y="ev_bill"), Axes)
    assert type(table[["status"]]) is pd.DataFrame
    del table["status"]
    assert "operator_profit" in table._repr_html_()


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(DOCS / "examples/first-hour.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    plots = sum(".plot(" in cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert kinds.count("image/png") == plots > 0
    assert kinds.count("text/html") >= 4
