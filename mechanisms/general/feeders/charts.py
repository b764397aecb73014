"""The figures of a feeder."""

from collections.abc import Sequence

from gridgames.mechanisms.core.charts import Chart, DayChart, Panel
from gridgames.mechanisms.general.feeders.policies import Policy


def feeder_charts(policies: Sequence[Policy]) -> list[Chart]:
    def panel(label: str, series: str) -> Panel:
        return Panel(label=label, lines={it.prefix + series: it.title for it in policies})

    rated = policies[0].state.feeder.rated.any()
    panels = [panel("Worst loading (1 = rating)", "max_loading")] * bool(rated)
    panels.append(panel("Least voltage (pu)", "min_voltage_pu"))
    return [DayChart(name="feeder-day", title="The feeder through the day", panels=panels)]
