"""Why some of our figures for Lin et al. 2023 differ from the paper's."""

from typing import NamedTuple


class Cause(NamedTuple):
    cause: str
    reason: str


_CURVES = "the reconstructed curves"
_COALITIONS = "the paper's coalitions earn less than their members alone"
_MIDDAY = Cause(
    _CURVES,
    "Our fit puts most of the surplus into a midday hump of PV, which no EV is there to use. The "
    "paper's tables also disagree: a day with the surplus and the shortfall of Table 3 has a "
    "deviation of at least 394 kW, where Table 4 has 362.",
)
_FLAT_LOAD = Cause(
    _CURVES,
    "Our regular load spans only 215 kW, so booking can flatten the total further. The paper gives "
    "three values for one range: 751.24 kW in Table 4, 685 in Table 10, and 623 by its text.",
)
_CLIPPED = Cause(
    _CURVES,
    "By eqs. 6 to 8, our narrow regular load leaves the clipped price at zero until the net load "
    "passes 276 kW. Below that the EVs see no difference between slots, and charge early.",
)
_BELOW_ALONE = Cause(
    _COALITIONS,
    "Here each member starts from what it earns alone, in the stackelberg case. In the paper the "
    "two sellers earn less in this coalition than alone, which a joint optimum cannot do.",
)
_CUT = Cause(
    "the paper's cooperation cuts the EVs' energy",
    "The paper's cooperative case cuts 16% of the EVs' energy. At our price for a cut, the joint "
    "optimum cuts none.",
)
_BELOW_CAP = Cause(
    "the paper's network operator stays below its cap",
    "Our network operator charges its cap wherever it sells. The paper's gets about 1.41 CNY/kWh "
    "here, by its profit and curtailment, although it gets 1.91 in the stackelberg case.",
)
CAUSES = {
    ("net_load_std_kw", "disordered"): _MIDDAY,
    ("net_load_std_kw", "price on load"): _MIDDAY,
    ("net_load_std_kw", "price on net load"): _MIDDAY,
    ("net_load_std_kw", "clipped price (case 7)"): _CLIPPED,
    ("curtailed_kwh", "clipped price (case 7)"): _CLIPPED,
    ("peak_valley_kw", "price on load"): _FLAT_LOAD,
    ("peak_valley_kw", "price on net load"): _FLAT_LOAD,
    ("no_profit", "cooperative"): _BELOW_ALONE,
    ("no_profit", "no-dgo-coalition"): _BELOW_ALONE,
    ("ev_bill", "cooperative"): _CUT,
    ("no_profit", "dgo-ca-coalition"): _BELOW_CAP,
    ("dissatisfaction", "stackelberg"): Cause(
        "the drivers' weights are not given",
        "The paper gives no weights for eq. 21. Its charging agent empties three slots, each of "
        "which adds 60.5. With our weights it keeps close to its plan.",
    ),
    ("place", "stackelberg"): Cause(
        _COALITIONS,
        "The paper's coalitions do worse than their members alone, which puts the game without "
        "them first. Ours do at least as well.",
    ),
}
"""By metric and case."""
