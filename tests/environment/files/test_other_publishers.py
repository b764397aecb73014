import numpy as np
import pytest

from gridgames.environment.errors import InputError
from support.files import on
from support.publishers import LOGS, PRICES, STAYS


@pytest.mark.parametrize("name", PRICES)
def test_prices(files, name):
    export = PRICES[name]
    inputs = on("2024-01-15", export.zone, currency=export.currency)
    assert files.series(export.text, inputs, **export.needs) == pytest.approx(np.arange(24) / 100)
    assert files.inspect(export.text, **export.needs)["kind"] == "series"


@pytest.mark.parametrize("name", LOGS)
def test_logs(files, name):
    export = LOGS[name]
    stays = files.stays(export.text, on(zone=export.zone), **export.needs)
    read = np.c_[stays.arrival_h, stays.departure_h - stays.arrival_h, stays.energy_kwh]
    assert read == pytest.approx(np.array(STAYS))
    assert files.inspect(export.text, **export.needs)["kind"] == "sessions"


@pytest.mark.parametrize(
    ("name", "key"), [(name, key) for name, it in (PRICES | LOGS).items() for key in it.needs]
)
def test_a_key_that_is_needed_is_asked_for(files, name, key):
    export = (PRICES | LOGS)[name]
    others = {other: value for other, value in export.needs.items() if other != key}
    read = files.series if name in PRICES else files.stays
    with pytest.raises(InputError, match=rf"`\w+\.{key} = "):
        read(export.text, on("2024-01-15", export.zone, currency=export.currency), **others)
