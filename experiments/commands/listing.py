"""`gridgames list`."""


def list_all() -> None:
    """Show the bundled scenarios by question, and the installed mechanisms and devices."""
    from gridgames.agents.devices.registry import DEVICES
    from gridgames.environment.errors import InputError
    from gridgames.experiments.scenarios.bundled import BY_QUESTION, bundled_file, bundled_names
    from gridgames.experiments.scenarios.loading import read_toml
    from gridgames.experiments.terminal import say, say_rows, warn
    from gridgames.mechanisms.core.registry import find_mechanism, mechanism_names

    width = max(map(len, bundled_names()))
    for question, names in BY_QUESTION.items():
        say(question, "bold")
        say_rows({name.ljust(width): read_toml(bundled_file(name))["title"] for name in names})
    descriptions = {}
    for name in mechanism_names():
        try:
            descriptions[name] = (find_mechanism(name).__doc__ or "").strip().partition("\n")[0]
        except InputError as error:
            descriptions[name] = "(cannot be loaded)"
            warn(f"{error.cause}. {error.remedy}")
    say()
    say("Mechanisms", "bold")
    say_rows(descriptions)
    # Their descriptions would have to wait for CVXPY.
    say("Devices", "bold")
    say(f"  {', '.join(DEVICES.names())}")
    say()
    say("Next, play any scenario by its name: gridgames run garage")
