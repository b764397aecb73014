from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.agents.microgrids.traders import Buyer, Satisfaction, Seller
from support.microgrids import book_of, expected_payoff

AMPLE = 1e6


@pytest.mark.parametrize("chance", [0.2, 0.5, 0.9])
def test_two_possible_buyers_bid_q_over_four_minus_q(chance):
    bids = [0.5, 0.5, 0.5]
    for _ in range(25):
        book = book_of(
            [chance, chance, 0], [AMPLE, AMPLE, 0], [0, 0, 10], bids, [0, 0, 10], feed_in=0.01
        )
        bids[:2] = [Buyer(book, seat).best_response()[0] for seat in (0, 1)]
    assert bids[:2] == pytest.approx([chance / (4 - chance)] * 2, rel=1e-5)


def test_a_buyer_bids_no_more_than_fills_its_need():
    # 20 of 100 kW take a fifth of all bids.
    book = book_of([1, 1, 0], [20, AMPLE, 0], [0, 0, 100], [0.5, 0.6, 0.5], [0, 0, 100])
    assert Buyer(book, 0).best_response() == pytest.approx([0.15])


def test_a_seller_offers_three_quarters_at_a_price_of_four_tenths():
    book = book_of([1, 0], [AMPLE, 0], [0, 80], [0.4, 0.1], [0, 1])
    seller = Seller(book, 1, Satisfaction(alpha=0.5, beta=-0.4))
    assert seller.best_response() == pytest.approx([0.75])


MICROGRID = st.tuples(
    st.sampled_from([0, 1, 0.1, 0.5, 0.8]),
    st.floats(1, 100),
    st.floats(1, 100),
    st.floats(0.1, 1),
    st.floats(0, 1),
)
SATISFACTIONS = st.sampled_from([(0.5, -0.4), (0.9, -0.05), (-1, 0.05), (0.1, -2)])


@given(st.lists(MICROGRID, min_size=1, max_size=5), SATISFACTIONS)
def test_payoffs_and_best_responses_agree_with_plain_loops(microgrids, parameters):
    chance, need, surplus, bid, share = np.array(microgrids).T
    slot = SimpleNamespace(
        retail=1, feed_in=0.1, chance=chance, need=need, surplus=surplus, bid=bid, share=share
    )
    book = book_of(chance, need, surplus, bid, share * surplus)
    satisfaction = Satisfaction(alpha=parameters[0], beta=parameters[1])
    for seat in range(len(chance)):
        for buys, trader, grid in (
            (True, Buyer(book, seat), np.linspace(0.1, 1, 901)),
            (False, Seller(book, seat, satisfaction), np.linspace(0, 0.999, 1000)),
        ):
            choices = np.concatenate([trader.best_response(), grid])
            payoffs = expected_payoff(seat, buys, choices, slot, satisfaction)
            assert payoffs[0] >= payoffs.max() - 1e-5
            for index in (0, 1, 300, 800):
                assert trader.payoff(choices[[index]])[0] == pytest.approx(payoffs[index], abs=1e-6)


def test_the_market_s_prices_hold_only_as_far_as_it_is_deep():
    # Half of 80 kW is offered. Of that, the buyers take 30 at 0.6 and 4 at 0.2.
    book = book_of([1, 1, 0], [50, 4, 0], [0, 0, 80], [0.6, 0.2, 0.1], [0, 0, 40])
    selling = (30 * 0.6 + 4 * 0.2 + 46 * 0.1) / 80
    buyer, seller = book.price_ladder(0), book.price_ladder(2)
    assert buyer.prices[:, 0] == pytest.approx([0.1, selling, 0.6, 1])
    assert buyer.steps_kw[:, 0] == pytest.approx([0, 0, 30])
    assert seller.prices[:, 0] == pytest.approx([0.1, selling, selling, 1])
    assert seller.steps_kw[:, 0] == pytest.approx([-80 - 20, 0, 0])
    assert book.price_ladder(1).prices[:, 0] == pytest.approx([0.1, 0.2, 0.2, 1])
