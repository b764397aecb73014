"""Pricing games in power grids. Start with `from gridgames.experiments import run`."""

__version__: str


def __getattr__(name: str) -> str:
    """Looking up the version takes longer than the command line may, so it waits to be asked."""
    if name != "__version__":
        hint = "Functions such as run and sweep are in gridgames.experiments."
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}. {hint}")
    from importlib.metadata import version

    return version(__name__)
