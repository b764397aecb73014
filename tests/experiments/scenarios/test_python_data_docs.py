import shutil

from support.manual import DOCS, blocks


def test_the_example_prints_what_is_shown(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(DOCS / "examples/own-files", tmp_path / "example"))
    for code in blocks("python-data.md", "python"):
        exec(code, {})
    assert capsys.readouterr().out == "".join(blocks("python-data.md", "text"))
