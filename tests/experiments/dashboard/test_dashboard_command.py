import shlex
import socket
import sys

import pytest

from gridgames.experiments.dashboard import server
from support.manual import blocks


@pytest.fixture
def listened_on(extra, monkeypatch):
    """The addresses that the command took. Nothing is served on them."""
    hosts = []
    monkeypatch.setattr(server, "serve", lambda taken, *_: hosts.append(taken.getsockname()[0]))
    return hosts


def test_it_listens_on_this_machine_alone_unless_told_and_then_warns(gridgames, listened_on):
    alone = gridgames("dashboard", "--port", 0)
    shared = gridgames("dashboard", "--port", 0, "--host", "0.0.0.0")
    assert listened_on == ["127.0.0.1", "0.0.0.0"]
    assert alone.err == ""
    assert "no login" in shared.err


def test_the_manuals_commands_start_it(gridgames, listened_on):
    for command in blocks("how-to/dashboard.md", "sh"):
        assert gridgames(*shlex.split(command)[1:], "--port", 0).status == 0
    assert listened_on == ["127.0.0.1"] * 2


def test_a_busy_port_is_named(extra, gridgames):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = gridgames("dashboard", "--port", port)
    assert done.status == 2
    assert f"port {port} on 127.0.0.1 is busy" in done.err


def test_without_the_extra_the_command_says_how_to_install_it(gridgames, monkeypatch):
    monkeypatch.setitem(sys.modules, "solara", None)
    done = gridgames("dashboard")
    assert done.status == 2
    assert "pip install '.[dashboard]'" in done.err
