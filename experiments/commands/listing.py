"""`gridgames list`."""


def list_all() -> None:
    """Show the bundled scenarios and the installed mechanisms and devices."""
    from gridgames.agents.devices.registry import DEVICES
    from gridgames.environment.errors import InputError
    from gridgames.experiments.scenarios.bundled import bundled_file, bundled_names
    from gridgames.experiments.scenarios.loading import read_toml
    from gridgames.experiments.terminal import say, say_rows, warn
    from gridgames.mechanisms.core.registry import find_mechanism, mechanism_names

    say("Scenarios", "bold")
    say_rows({name: read_toml(bundled_file(name))["title"] for name in bundled_names()})
    descriptions = {}
    for name in mechanism_names():
        try:
            descriptions[name] = (find_mechanism(name).__doc__ or "").strip().partition("\n")[0]
        except InputError as error:
            descriptions[name] = "(cannot be loaded)"
            warn(f"{error.cause}. {error.remedy}")
    say("Mechanisms", "bold")
    say_rows(descriptions)
    # Their descriptions would have to wait for CVXPY.
    say("Devices", "bold")
    say(f"  {', '.join(DEVICES.names())}")
