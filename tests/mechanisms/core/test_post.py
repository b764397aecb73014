from dataclasses import FrozenInstanceError

import mesa
import numpy as np
import pytest

from gridgames.agents import Crowd, Player, PriceMessage
from gridgames.environment import InputError
from gridgames.mechanisms.core import message_log
from gridgames.mechanisms.core.post import DeliveryError, Post


@pytest.fixture
def town():
    model = mesa.Model(rng=0)
    model.post = Post()
    model.seller, model.buyer = Player(model, "seller"), Player(model, "buyer")
    model.homes = Crowd(model, "homes", ["a", "b", "c"])
    model.post.connect(model.seller, model.buyer, model.homes)
    model.post.open_round()
    return model


def test_a_message_is_typed_and_neither_side_can_change_it(town):
    price = np.array([1.0, 2.0])
    town.seller.send_price("buyer", "tariff", price)
    price[0] = 9
    [message] = town.buyer.inbox
    assert isinstance(message, PriceMessage)
    assert (message.sender, message.round, message.values.tolist()) == ("seller", 1, [1, 2])
    with pytest.raises(ValueError, match="read-only"):
        message.values[0] = 0
    with pytest.raises(FrozenInstanceError):
        message.sender = "buyer"


def test_a_new_round_empties_the_inbox_but_the_latest_word_is_remembered(town):
    town.seller.send_price("buyer", "tariff", 3)
    town.post.open_round()
    assert town.buyer.inbox == []
    assert town.buyer.heard("tariff")["seller"].values.tolist() == [3]


def test_a_message_off_the_graph_is_an_error(town):
    with pytest.raises(DeliveryError, match="buyer has no link to homes"):
        town.buyer.send_price("homes", "tariff", 1)


def test_a_batch_keeps_each_senders_identity(town):
    town.homes.send_quantity("seller", "load", [[1, 2], [3, 4]], members=[2, 0])
    log = town.post.log.table()
    assert log["member"].tolist() == ["c", "a"]
    assert np.stack(log["values"]).tolist() == [[1, 2], [3, 4]]
    with pytest.raises(DeliveryError, match="a row for each of 3"):
        town.homes.send_quantity("seller", "load", [[1, 2], [3, 4]])


def test_two_agents_cannot_share_a_name(town):
    with pytest.raises(InputError, match="two agents are called 'buyer'"):
        Player(town, "buyer")


def test_a_full_log_keeps_totals_per_link_and_stops_growing(town, monkeypatch):
    monkeypatch.setattr(message_log, "MOST_MESSAGES", 3)
    monkeypatch.setattr(message_log, "MOST_TOTALS", 4)
    for _ in range(50):
        town.homes.send_quantity("seller", "load", [[1], [2], [3]])
        town.seller.send_price("homes", "tariff", [[1], [2], [6]])
        town.post.open_round()
    log = town.post.log.table()
    assert len(log) < 12
    assert log["count"].sum() == town.post.log.count == 300
    assert np.sum(log.query("topic == 'load'")["values"]) == 50 * 6
    assert np.stack(log.query("topic == 'tariff'")["values"]) == pytest.approx(3)
