"""The figures of a feeder."""

from collections.abc import Sequence

from gridgames.mechanisms.core.charts import Chart, FeederChart
from gridgames.mechanisms.general.feeders.policies import Policy


def feeder_charts(policies: Sequence[Policy]) -> list[Chart]:
    cases = {policy.prefix: policy.title for policy in policies}
    return [
        FeederChart(name="feeder-map", title="The feeder at its worst", view="map", cases=cases),
        FeederChart(
            name="feeder-voltage", title="Voltage along the feeder", view="voltage", cases=cases
        ),
        FeederChart(name="feeder-day", title="The feeder through the day", view="day", cases=cases),
    ]
