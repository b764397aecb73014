"""What the shell offers when Tab is pressed. It imports nothing heavy, to answer at once."""

from glob import escape, glob


def example_names(incomplete: str) -> list[str]:
    from gridgames.experiments.scenarios.bundled import bundled_names

    return [name for name in bundled_names() if name.startswith(incomplete)]


def scenario_names(incomplete: str) -> list[str]:
    """Where nothing fits, the shell goes on to complete the name of a folder."""
    files = sorted(glob(f"{escape(incomplete)}*.toml"))  # noqa: PTH207 (it keeps the path as typed)
    return [*example_names(incomplete), *files]
