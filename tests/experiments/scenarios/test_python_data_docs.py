from support.manual import blocks


def test_the_example_prints_what_is_shown(gridgames, capsys):
    gridgames("init", "depot")
    for code in blocks("how-to/python-data.md", "python"):
        exec(code, {})
    assert capsys.readouterr().out == "".join(blocks("how-to/python-data.md", "text"))
