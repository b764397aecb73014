import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from support.casts import cast_of, play


def duopoly(costs, *buyers):
    """Each buyer is a fixed load and a loyalty."""
    table = cast_of(*({"kind": "load", "kw": kw} for kw, _ in buyers), slots=2, name="posted-price")
    for participant, (_, loyalty) in zip(table["participant"], buyers, strict=True):
        participant["loyalty"] = loyalty
    sellers = [{"name": name, "cost": cost} for name, cost in zip("ab", costs, strict=True)]
    return table | {"tariff": {"floor": 0, "cap": 1}, "seller": sellers}


@settings(max_examples=6)
@given(
    st.floats(0.1, 0.2),
    st.floats(0.1, 0.2),
    st.floats(0.002, 0.008),
    st.sampled_from(["in-turn", "simultaneous", "adaptive"]),
)
def test_two_sellers_reach_the_closed_form(one, other, loyalty, rule):
    result = play(duopoly((one, other), (50, loyalty)), changes={"mechanism.rule": rule})
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")
    prices = result.series[["price a", "price b"]].iloc[0].tolist()
    markup = 50 * loyalty
    assert prices == pytest.approx(
        [markup + (2 * one + other) / 3, markup + (2 * other + one) / 3], rel=0.02
    )
    share = 25 + (prices[1] - prices[0]) / (2 * loyalty)
    assert result.metrics["operator_profit a"] == pytest.approx(24 * share * (prices[0] - one))
    bill = 24 * (share * prices[0] + (50 - share) * prices[1])
    assert result.tables["participants"]["cost"][0] == pytest.approx(
        bill + 24 * loyalty * (share - 25) ** 2
    )


def test_without_loyalty_the_cheaper_seller_takes_all_at_its_rivals_cost():
    result = play(duopoly((0.1, 0.16), (50, 0)))
    assert result.status == "equilibrium"
    assert result.tables["sellers"]["profit"].tolist() == pytest.approx([72, 0], abs=0.01)


def test_a_sellers_own_cap_holds_in_either_spelling():
    table = duopoly((0.1, 0.1), (50, 0.004))
    for key in ("seller.0.cap", "seller.0.tariff.cap"):
        prices = play(table, changes={key: 0.2}).series[["price a", "price b"]].iloc[0]
        assert prices.tolist() == pytest.approx([0.2, (0.2 + 0.2 + 0.1) / 2], abs=1e-4)


def test_a_fleet_splits_its_purchase_as_a_participant_does():
    group = {"count": 5, "energy_kwh": 240, "power_kw": 10, "plugged": ["00:00-24:00"]}
    table = duopoly((0.1, 0.16)) | {"fleet": {"group": [group], "loyalty": 0.002}}
    assert play(table).series["price a"].tolist() == pytest.approx([0.22, 0.22], abs=1e-3)


def test_a_game_with_no_equilibrium_says_so_and_exits_3(gridgames, tmp_path):
    # Each would undercut the other for the footloose buyer, until the captive one is worth more.
    (tmp_path / "war.toml").write_text(tomli_w.dumps(duopoly((0.1, 0.1), (50, 0), (20, 1))))
    done = gridgames("run", "war.toml", "--no-report", "--set", "mechanism.max_rounds=12")
    assert done.status == 3
    assert "may have no equilibrium" in done.err
