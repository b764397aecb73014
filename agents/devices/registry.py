"""Finds devices by their `kind`, and reads and writes them as tables of a scenario."""

from typing import Annotated, Any

from pydantic import (
    PlainSerializer,
    PlainValidator,
    SerializationInfo,
    ValidationInfo,
    WithJsonSchema,
)

from gridgames.agents.devices.device import Device
from gridgames.environment.errors import InputError, suggest
from gridgames.environment.plug_ins import PlugIns

ENTRY_POINT_GROUP = "gridgames.devices"

DEVICES = PlugIns(ENTRY_POINT_GROUP, Device, "kind")


def register_device(kind: str, device: type[Device]) -> None:
    """Make a device known to this process without packaging it, as in a notebook."""
    if not (isinstance(device, type) and issubclass(device, Device)):
        raise InputError(kind, f"{device!r} is not a subclass of Device", "Give the class itself.")
    DEVICES.registered[kind] = device


def kind_of(device: Device) -> str:
    if kind := device._kind or DEVICES.name_of(type(device)):
        return kind
    name = type(device).__name__
    remedy = f'First call register_device("{name.lower()}", {name}).'
    raise InputError("", f"a run could not name the device {name}", remedy)


def _read(table: Any, info: ValidationInfo) -> Device:
    if not isinstance(table, dict):
        raise InputError("", "a device is a table", 'Write it like { kind = "load", kw = 5 }.')
    keys = dict(table)
    if not isinstance(kind := keys.pop("kind", None), str):
        raise InputError("kind", "no device is named", suggest("", DEVICES.names()))
    device = DEVICES.find(kind).model_validate(keys, context=info.context)
    device._kind = kind
    return device


def _write(device: Device, info: SerializationInfo) -> dict[str, Any]:
    keys = device.model_dump(exclude_unset=info.exclude_unset, exclude_none=info.exclude_none)
    return {"kind": kind_of(device), **keys}


AnyDevice = Annotated[
    Device,
    PlainValidator(_read),
    PlainSerializer(_write),
    WithJsonSchema({"type": "object", "title": "Device"}),
]
