"""The base of every scenario section, and the kinds of value that its keys take."""

import os
import reprlib
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    ValidationInfo,
    model_validator,
)

from gridgames.environment.errors import InputError, suggest
from gridgames.environment.stand_ins import is_pandas_like, is_stand_in

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(gt=0, le=1)]
Name = Annotated[str, Field(min_length=1)]


class Section(BaseModel):
    """A table of a scenario file: immutable, strictly typed, with no unknown key.

    The docstring under a field is its entry in the reference. A validator raises `InputError`
    with a key relative to its own section; the loader adds the path that leads there.
    """

    model_config = ConfigDict(
        frozen=True,
        strict=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        use_attribute_docstrings=True,
        serialize_by_alias=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        if isinstance(table, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in table:
                if key not in known:
                    raise InputError(str(key), "unknown key", suggest(str(key), known))
        return table

    @model_validator(mode="before")
    @classmethod
    def _take_pandas(cls, table: Any) -> Any:
        if not isinstance(table, dict) or not any(map(is_pandas_like, table.values())):
            return table
        from gridgames.environment.pandas_data import as_setting

        return {
            key: as_setting(str(key), value) if is_pandas_like(value) else value
            for key, value in table.items()
        }


def one_of(form: Callable[[Any], str | None], expected: str) -> Discriminator:
    """Pick a union's member by the value's form, so that a mistake gets one error, not several.

    Tags are written `<like this>`, which the loader leaves out of the key that it reports.
    """
    return Discriminator(
        form, custom_error_type="form", custom_error_message=f"Input should be {expected}"
    )


def keys_of(value: Any) -> set[str]:
    """The keys of a table, before or after validation; empty for any other value."""
    if isinstance(value, BaseModel):
        return set(type(value).model_fields)
    return set(value) if isinstance(value, dict) else set()


def _locate(value: Any, info: ValidationInfo) -> Path:
    if is_pandas_like(value):
        from gridgames.environment.pandas_data import as_file

        return as_file(value)
    # A DataFrame becomes a table before it is known that its key wants the file alone.
    if isinstance(value, dict) and len(value) == 1 and is_stand_in(value.get("file")):
        value = value["file"]
    if not isinstance(value, str | os.PathLike):
        remedy = "Put the file's name in quotes. From Python, a pandas DataFrame will do too."
        raise InputError("", f"{reprlib.repr(value)} is not a path", remedy)
    folders: list[Path] = (info.context or {}).get("folders", [Path.cwd()])
    candidates = [folder / Path(value).expanduser() for folder in folders]
    for candidate in candidates:
        if candidate.is_file():
            return candidate.resolve()
    raise InputError(
        "",
        f"there is no file {candidates[0]}",
        "Check the path; in a scenario file it is relative to that file.",
    )


DataFile = Annotated[Path, BeforeValidator(_locate)]
"""A user's file, or a DataFrame, which becomes a CSV file. Every key of this type is copied into
the run folder."""
