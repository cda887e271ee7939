import pytest

from tests.support.made_up_histories import made_up_histories


def test_over_the_years_counts_add_up_and_means_are_weighted_by_users():
    table = made_up_histories("even")["histories"].set_index(["dataset", "strategy"])
    (together,) = table.sort_index().loc[[("ropecon", "even")]].to_dict("records")
    assert (together["never"], together["users"], together["seeds"]) == (3, 400, 2)
    assert together["never_high"] == pytest.approx(3 + 12.706, abs=1e-3)  # Student's t
    assert together["satisfaction"] == pytest.approx((0.1 * 100 + 0.3 * 300) / 400)


def test_a_lower_variance_alone_does_not_make_claim_10():
    claims = made_up_histories("d-fast")["history_claims"].query("number == 10")
    assert claims["variance_ratio"].tolist() == pytest.approx([1.5 / 10.5] * 2)
    assert set(claims["verdict"]) == {"not reproduced"}
