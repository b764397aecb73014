"""The tutorial on hosting, and the example of the feeders' page, print what they show."""

from support.casts import play
from support.manual import blocks, check_console


def test_the_tutorials_commands(gridgames):
    check_console("hosting.md", gridgames)


def test_the_tutorial_counts_the_evs(capsys):
    (code,), (shown,) = (blocks("hosting.md", language) for language in ("python", "text"))
    exec(code, {})
    assert capsys.readouterr().out == shown


def test_the_example_is_priced(gridgames, tmp_path):
    assert gridgames("init", "baran-wu").status == 0
    (tmp_path / "example.toml").write_text(blocks("feeders.md", "toml")[0])
    result = play(tmp_path / "example.toml")
    assert result.status == "equilibrium"
    assert result.tables["binding_limits"]["limit"].tolist() == ["line 2-19"]
