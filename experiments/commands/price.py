"""`gridgames price`."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from gridgames.experiments.commands.file_flags import (
    DateOrder,
    WhereOption,
    parse_where,
    require_file,
    with_flags,
)
from gridgames.experiments.commands.options import (
    FiguresOption,
    ForceOption,
    JsonOption,
    NoReportOption,
    OutOption,
    SetOption,
)
from gridgames.experiments.commands.run import play_and_save
from gridgames.experiments.figures.painter import standing_by

_FLAGS = {
    "fleet.file": "--sessions",
    "fleet.where": "--where",
    "fleet.unit": "--unit",
    "fleet.date_order": "--date-order",
    "market.price.file": "--prices",
    "market.price.column": "--column",
    "market.price.where": "--where",
    "market.price.unit": "--unit",
    "market.price.date_order": "--date-order",
    "market.price.fill": "--fill",
    "time.day": "--day",
    "time.zone": "--zone",
    "tariff.bands": "--bands",
}
_BAND_FLAGS = {
    "tariff.flat": "--flat",
    "market.monthly_charge_per_kw": "--demand-charge",
    "market.site_load_kw.file": "--site-load",
    "tariff.existing.file": "--existing",
    "tariff.round_to": "--round-to",
    "market.price.move_weeks": "--move-weeks",
    "time.days": "--days",
}
_FILES = {
    "fleet": "--sessions",
    "market.price": "--prices",
    "market.site_load_kw": "--site-load",
    "tariff.existing": "--existing",
}


def _for_bands(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="A price list to publish")


class Fill(StrEnum):
    PREVIOUS = "previous"
    LINEAR = "linear"
    ZERO = "zero"


def price(
    context: typer.Context,
    sessions: Annotated[Path, typer.Option(metavar="FILE", help="A charging log.")],
    prices: Annotated[Path, typer.Option(metavar="FILE", help="Market prices.")],
    day: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="As 2020-01-15. Default: the typical day, or with --bands the first.",
        ),
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="C", help="The prices: a name, part of one, or position.")
    ] = None,
    zone: Annotated[
        str | None, typer.Option(metavar="Z", help="The site's time zone, such as Europe/Oslo.")
    ] = None,
    unit: Annotated[
        list[str] | None,
        typer.Option(metavar="U", help="Of the prices (p/kWh) or the log (Wh). May be repeated."),
    ] = None,
    where: WhereOption = None,
    date_order: Annotated[
        DateOrder | None, typer.Option(help="For a file whose dates leave it open.")
    ] = None,
    fill: Annotated[Fill | None, typer.Option(help="How to fill gaps in the prices.")] = None,
    bands: Annotated[int | None, _for_bands("2|3", "How many prices, by the clock.")] = None,
    flat: Annotated[float | None, _for_bands("PRICE", "Today's price per kWh.")] = None,
    demand_charge: Annotated[
        float | None, _for_bands("PRICE", "Per kW of each month's peak. Default: none.")
    ] = None,
    site_load: Annotated[
        Path | None, _for_bands("FILE", "Other load behind the same meter.")
    ] = None,
    existing: Annotated[
        Path | None, _for_bands("FILE", "An OCPI tariff of yours, to score beside the best.")
    ] = None,
    round_to: Annotated[
        float | None, _for_bands("PRICE", "Prices are rounded down to a multiple of this.")
    ] = None,
    move_weeks: Annotated[
        int | None, _for_bands("N", "Moves the prices' dates. Default: to the log's season.")
    ] = None,
    days: Annotated[
        int | None, _for_bands("N", "From --day on. Default: all that both files cover.")
    ] = None,
    assignments: SetOption = None,
    out: OutOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
    no_report: NoReportOption = False,
    figures: FiguresOption = None,
) -> None:
    """Find the best charging tariff for your own log and prices, with no scenario file.

    With --bands, it is a price list that you can publish. Without, it assumes managed charging.

    Every other guess about the files is a scenario key: --set fleet.decimal=, for the log,
    --set market.price.stamps=end for the prices.
    """
    context.with_resource(standing_by(not no_report))
    from gridgames.environment.errors import InputError
    from gridgames.experiments.scenarios.overrides import parse_assignments
    from gridgames.experiments.scenarios.own_files import unit_key

    files = {"--sessions": sessions, "--prices": prices}
    for flag, file in (files | {"--site-load": site_load, "--existing": existing}).items():
        if file:
            require_file(file, flag)
    keys = {
        "fleet.file": str(sessions),
        "market.price.file": str(prices),
        "market.price.column": column,
        "market.price.fill": fill and fill.value,
        "time.day": day,
        "time.zone": zone,
        "tariff.bands": bands,
        **{unit_key(text): text for text in unit or []},
    }
    band_keys = {
        "tariff.flat": flat,
        "market.monthly_charge_per_kw": demand_charge,
        "market.site_load_kw.file": site_load and str(site_load),
        "tariff.existing.file": existing and str(existing),
        "tariff.round_to": round_to,
        "market.price.move_weeks": move_weeks,
        "time.days": days,
    }
    given = {key: value for key, value in (keys | band_keys).items() if value is not None}
    assigned = parse_assignments(assignments or [])
    in_bands = "tariff.bands" in given | assigned
    if not in_bands and (unused := [key for key in band_keys if key in given]):
        cause = "it is for a price list of bands"
        raise InputError(_BAND_FLAGS[unused[0]], cause, "Add --bands 2, or leave it out.")
    flags = _FLAGS | (_BAND_FLAGS | {"market.site_load_kw": "--site-load"} if in_bands else {})
    reword = partial(with_flags, flag_for=flags.get)
    try:
        scenario, assumed = _maker(in_bands)(
            given | assigned, date_order and date_order.value, parse_where(where)
        )
        assumed = {what: reword(text) for what, text in assumed.items()}
        # A manager reads the price list first. For managed charging they may explain a refusal.
        if as_json or not in_bands:
            _show_assumed(assumed, as_json)
        play_and_save(
            scenario,
            out,
            force=force,
            as_json=as_json,
            report=not no_report,
            figures=figures,
            reword=reword,
            assumed=assumed if in_bands else None,
        )
    except InputError as error:
        culprit = (flags | _FILES).get(error.where, error.where)
        raise type(error)(culprit, reword(error.cause), reword(error.remedy)) from None


def _maker(in_bands: bool) -> Callable[..., tuple[Any, dict[str, str]]]:
    if in_bands:
        from gridgames.experiments.scenarios.band_tariff import band_scenario

        return band_scenario
    from gridgames.experiments.scenarios.managed_tariff import managed_scenario

    return managed_scenario


def _show_assumed(assumed: dict[str, str], as_json: bool) -> None:
    from gridgames.experiments.terminal import say, say_rows

    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        say("Assumed", "bold")
        say_rows(assumed)
