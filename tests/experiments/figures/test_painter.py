import subprocess
import sys
from dataclasses import replace

import pytest

from gridgames.experiments.figures import drawing, painter
from gridgames.experiments.figures.catalogue import catalogue
from support.relay import play_relay


@pytest.fixture
def sketches(monkeypatch):
    monkeypatch.setattr(painter, "_worthwhile", lambda: True)
    return [entry.sketch() for entry in catalogue(play_relay())[3:5]]


def test_the_painter_draws_the_same_files_as_this_process(sketches, monkeypatch, tmp_path):
    expected = [drawing.files_of(sketch, ["png", "svg"]) for sketch in sketches]
    monkeypatch.delattr(drawing, "files_of")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "numpy.py").write_text("raise ImportError('a file of the user')")
    with painter.standing_by():
        assert [collect() for collect in painter.commission(sketches, ["png", "svg"])] == expected


def test_a_fault_in_the_painter_is_raised_here_and_costs_no_other_figure(sketches):
    with painter.standing_by():
        faulty, sound = painter.commission([replace(sketches[0], bars=[]), sketches[1]], ["png"])
        with pytest.raises(IndexError):
            faulty()
        assert sound()["png"].startswith(b"\x89PNG")


def test_a_fault_in_the_painters_twin_shifts_no_figure(sketches):
    faulty = replace(sketches[0], bars=[])
    with painter.standing_by():
        first, second, third = painter.commission([sketches[0], faulty, sketches[1]], ["png"])
        assert first() == drawing.files_of(sketches[0], ["png"])
        with pytest.raises(IndexError):
            second()
        assert third() == drawing.files_of(sketches[1], ["png"])


def test_a_painter_that_died_costs_no_figure(sketches):
    with painter.standing_by():
        (process,) = painter._waiting
        process.kill()
        process.wait()
        (collect,) = painter.commission(sketches[:1], ["png"])
        assert collect()["png"].startswith(b"\x89PNG")


def test_an_unused_painter_ends_with_the_command(sketches):
    with painter.standing_by():
        (process,) = painter._waiting
    assert process.returncode is not None
    assert not painter._waiting


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [("figures.drawing", "{'mesa', 'pandas', 'pydantic'}"), ("report.replay", "{'matplotlib'}")],
)
def test_neither_process_imports_the_libraries_of_the_other(module, unwanted):
    code = f"import sys, gridgames.experiments.{module}; print(*{unwanted} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
