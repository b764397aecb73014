"""`gridgames price`."""

import sys
from contextlib import redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import Annotated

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
}
_FILES = {"fleet": "--sessions", "market.price": "--prices"}


class Fill(StrEnum):
    PREVIOUS = "previous"
    LINEAR = "linear"
    ZERO = "zero"


def price(
    context: typer.Context,
    sessions: Annotated[Path, typer.Option(metavar="FILE", help="A charging log.")],
    prices: Annotated[Path, typer.Option(metavar="FILE", help="Market prices.")],
    day: Annotated[
        str | None, typer.Option(metavar="DATE", help="As 2020-01-15. Default: the typical day.")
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
    assignments: SetOption = None,
    out: OutOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
    no_report: NoReportOption = False,
    figures: FiguresOption = None,
) -> None:
    """Find the best charging tariff for your own log and prices, with no scenario file.

    Every other guess about the files is a scenario key: --set fleet.decimal=, for the log,
    --set market.price.stamps=end for the prices.
    """
    context.with_resource(standing_by(not no_report))
    from gridgames.environment.errors import InputError
    from gridgames.experiments.scenarios.overrides import parse_assignments
    from gridgames.experiments.scenarios.own_files import scenario_for_files, unit_key
    from gridgames.experiments.terminal import say, say_rows

    require_file(sessions, "--sessions")
    require_file(prices, "--prices")
    keys = {
        "fleet.file": str(sessions),
        "market.price.file": str(prices),
        "market.price.column": column,
        "market.price.fill": fill and fill.value,
        "time.day": day,
        "time.zone": zone,
        **{unit_key(text): text for text in unit or []},
    }
    given = {key: value for key, value in keys.items() if value is not None}
    try:
        scenario, assumed = scenario_for_files(
            given | parse_assignments(assignments or []),
            date_order and date_order.value,
            parse_where(where),
        )
        with redirect_stdout(sys.stderr if as_json else sys.stdout):
            say("Assumed", "bold")
            say_rows({what: with_flags(text, _FLAGS.get) for what, text in assumed.items()})
        play_and_save(
            scenario,
            out,
            force=force,
            as_json=as_json,
            report=not no_report,
            figures=figures,
            reword=lambda warning: with_flags(warning, _FLAGS.get),
        )
    except InputError as error:
        cause, remedy = (with_flags(text, _FLAGS.get) for text in (error.cause, error.remedy))
        raise type(error)((_FLAGS | _FILES).get(error.where, error.where), cause, remedy) from None
