"""Small rounds with rules, against every possible answer."""

import warnings

import pytest

from fairseat import InputError
from tests.rules.small_cases import Case
from tests.support.satisfaction import satisfaction_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def seated(lists):
    return sum(map(bool, lists.values()))


def value(case, user, services):
    """Over that of a first choice, among the candidates that the rules leave open."""
    allowed = set().union(*case.lists_allowed(user)) - case.fixed_of(user)
    scores = {one: score for one, score in case.scores[user].items() if one in allowed}
    return satisfaction_of(scores, services & set(scores), 1) if scores else 0


def is_better_for_all(case, one, other):
    def own(lists, user):
        scores = sorted(
            (case.scores[user].get(service, 99) for service in lists[user]), reverse=True
        )
        return scores + [0] * (case.top_n - len(scores))

    pairs = [
        two for user in case.users for two in zip(own(one, user), own(other, user), strict=True)
    ]
    return all(a >= b for a, b in pairs) and any(a > b for a, b in pairs)


@pytest.mark.parametrize("seeds", [range(start, start + 25) for start in (0, 25, 50)], ids=str)
def test_a_round_keeps_the_rules_seats_most_and_wastes_nothing(seeds):
    for seed in seeds:
        case = Case(seed)
        recommender, answers = case.recommender(), list(case.all_answers())
        if not answers:
            with pytest.raises(InputError, match="these rules cannot all hold"):
                recommender.recommend()
            assert recommender.satisfaction().empty
            continue
        lists = case.lists_in(recommender.recommend())
        assert lists in answers, seed
        assert seated(lists) == max(map(seated, answers)), seed
        assert not any(is_better_for_all(case, other, lists) for other in answers), seed
        if not {"together", "limits"} & set(case.rules):
            ideals = {u: max(value(case, u, one) for one in case.lists_allowed(u)) for u in lists}
            expected = {u: value(case, u, lists[u]) / best for u, best in ideals.items() if best}
            assert recommender.satisfaction().to_dict() == pytest.approx(expected), seed


@pytest.mark.parametrize("seeds", [range(100, 115), range(115, 130)], ids=str)
def test_cancelling_keeps_the_rules_and_costs_nobody_else(seeds):
    passed_on = 0
    for seed in seeds:
        case = Case(seed, most_users=8)
        recommender = case.recommender()
        try:
            lists = case.lists_in(recommender.recommend(round_id="one"))
        except InputError:
            continue
        gone, told = set(), False
        for user in [user for user in case.users if lists[user]][:2]:
            with warnings.catch_warnings(record=True) as said:
                warnings.simplefilter("always")
                passed_on += (recommender.cancel(user)["change"] == "gained").sum()
            before, lists = lists, case.lists_in(recommender.recommend(round_id="one"))
            gone.add(user)
            told |= any("Nobody was moved out" in str(one.message) for one in said)
            staying = {one: own for one, own in lists.items() if one not in gone}
            assert not lists[user]
            assert not case.too_many(lists), seed
            assert not case.splits_party(staying), seed
            assert told or not case.too_few(lists) or "fixed" in case.rules, seed
            for one, own in staying.items():
                assert own in case.lists_allowed(one), seed
                assert len(own) >= len(before[one]), seed
                assert value(case, one, own) >= value(case, one, before[one]) - 1e-9, seed
    assert passed_on
