"""`gridgames dashboard`."""

from typing import Annotated

import typer

from gridgames.experiments.commands.options import ScenarioArgument, SetOption


def dashboard(
    scenario: ScenarioArgument = "xiong2022",
    assignments: SetOption = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. The default is this machine alone.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8765,
) -> None:
    """Serve a page on which to play a scenario round by round, or to make a price list."""
    from gridgames.experiments import terminal
    from gridgames.experiments.dashboard import server
    from gridgames.experiments.scenarios.loading import load_scenario
    from gridgames.experiments.scenarios.overrides import parse_assignments

    server.require_extra()
    settings = load_scenario(scenario, parse_assignments(assignments or []))
    with server.listen(host, port) as listener:
        if not server.is_local(listener):
            terminal.warn(
                "the page has no login and no encryption: anyone who can reach this address can "
                "use it, and upload files to this machine."
            )
        terminal.say(f"The dashboard is at {server.address(listener)} (Ctrl+C stops it).")
        server.serve(listener, scenario, settings)
