"""Pydantic's errors as `InputError`s that name the key."""

import reprlib

from pydantic_core import ErrorDetails

from gridgames.environment.errors import InputError


def explain(error: ErrorDetails) -> InputError:
    path = [str(part) for part in error["loc"] if not _names_a_form(str(part))]
    raised = error.get("ctx", {}).get("error")
    if isinstance(raised, InputError):
        return type(raised)(
            ".".join(filter(None, [*path, raised.where])), raised.cause, raised.remedy
        )
    key = ".".join(path)
    if error["type"] == "missing":
        return InputError(key, "this key is required", "Add it.")
    wanted = "a table" if error["type"] == "model_type" else error["msg"]
    cause = f"{reprlib.repr(error['input'])} is not allowed"
    if wanted == "a table" or wanted.startswith("Input should be "):
        return InputError(key, cause, f"It must be {wanted.removeprefix('Input should be ')}.")
    return InputError(key, cause, f"{wanted}.")


def _names_a_form(part: str) -> bool:
    """Pydantic puts the member of a union that it tried into an error's path."""
    return (
        part.startswith("<")
        or "[" in part
        or part in {"str", "constrained-str", "int", "float", "bool"}
    )
