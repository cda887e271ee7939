"""Which named column has which role, judged by its name and by its values."""

from fairseat.errors import InputError, name_some
from fairseat.tables.grid import Grid
from fairseat.tables.inference import cell_kinds, column_names
from fairseat.tables.inference.roles import chosen_columns, standing
from fairseat.tables.interpretation import Interpretation
from fairseat.tables.layout import ID_ROLES, RATINGS, Wanted

Claims = dict[int, float]  # each column's standing


def plan_by_name(grid: Grid, request: Wanted, among: list[int]) -> Interpretation:
    """As many roles as the columns `among` can fill. No column gets two."""
    judge = _Judge(grid, request, among)
    if request.value and request.value not in judge.columns:
        judge.settle_value(request.value)
    for role in request.ids:
        if role not in judge.columns:
            (judge.settle_id if len(request.ids) > 1 else judge.settle_only_id)(role)
    for role in request.layout.optional:
        if role not in judge.columns and (claims := judge.claims(role)):
            judge.columns[role] = min(claims, key=claims.__getitem__)
    return Interpretation(grid, "rows", judge.columns, judge.ranks, tuple(judge.doubts))


class _Judge:
    def __init__(self, grid: Grid, request: Wanted, among: list[int]) -> None:
        self.grid, self.request, self.among = grid, request, among
        self.names = [column.name for column in grid.columns]
        self.samples = [column.sample for column in grid.columns]
        self.columns = chosen_columns(grid, request)
        self.ranks = request.options.ranks
        self.doubts: list[str] = []

    def free(self) -> list[int]:
        return [at for at in self.among if at not in self.columns.values()]

    def claims(self, role: str) -> Claims:
        found = {at: standing(self.grid.columns[at], role) for at in self.free()}
        if self.request.ids == [role]:
            found |= {
                at: column_names.stand_in(self.names[at], role) for at in found if found[at] is None
            }
        return {at: best for at, best in found.items() if best is not None}

    def best(self, role: str, claims: Claims) -> int:
        first = min(claims.values())
        rivals = [at for at in claims if claims[at] == first]
        if role in ID_ROLES:  # `movieId` wins beside `movie`, and any id beside `username`.
            stems = {column_names.plain(self.names[at]).removesuffix("id") for at in rivals} - {
                "username"
            }
            fitting = [
                at for at in rivals if len(stems) == 1 and column_names.is_id(self.names[at])
            ]
        else:
            fitting = [at for at in rivals if cell_kinds.numbers(self.samples[at])]
        if len(rivals := fitting or rivals) > 1:
            titles = name_some([self.names[at] for at in rivals])
            raise InputError(
                f"{self.grid.where}: each of the columns {titles} could be the {role}; "
                f"say which with {self.request.how_to_choose(role)}"
            )
        return rivals[0]

    def doubt(self, role: str, other: int, why: str = "", other_role: str = "") -> None:
        taken = "rank" if role == "score" and self.ranks else role
        self.doubts.append(
            f"took {self.grid.label(self.columns[role])} for the {taken}, and not "
            f"{self.grid.label(other)}{why}. If that is wrong, say so with "
            f"{self.request.how_to_choose(other_role or role, other + 1)}"
        )

    def settle_value(self, role: str) -> None:
        # The first names for a role hold whatever the cells are; others need numbers below them.
        claims = {
            at: best
            for at, best in self.claims(role).items()
            if best in (0, 1) or not cell_kinds.words(self.samples[at])
        }
        if role == "score":
            self.settle_score(claims)
        elif claims:
            self.columns[role] = self.best(role, claims)

    def settle_score(self, claims: Claims) -> None:
        ranks = {
            at: best
            for at, best in self.claims("rank").items()
            if not cell_kinds.words(self.samples[at]) or cell_kinds.ordinals(self.samples[at])
        }
        if ranks and (self.ranks or not claims):
            self.columns["score"], self.ranks = self.best("rank", ranks), True
        elif claims:
            self.columns["score"] = score = self.best("score", claims)
            observed = claims[score] >= column_names.OBSERVED
            for rank in (at for at in ranks if ranks[at] == 0 and not self.agree(score, at)):
                if observed:  # A recommender's ranks, beside the ratings that it was tested on.
                    self.columns["score"], self.ranks = rank, True
                    self.doubt("score", score, ", which gives another order")
                else:
                    self.doubt("score", rank, ", which gives another order", "rank")
                return
            for at in self.free():
                if claims.get(at, column_names.LOOSE) < 2 or (
                    observed and self.may_be_prediction(at)
                ):
                    self.doubt("score", at)

    def may_be_prediction(self, at: int) -> bool:
        roles = (*ID_ROLES, "time")
        spoken_for = any(standing(self.grid.columns[at], role) is not None for role in roles)
        return not spoken_for and cell_kinds.fractions(self.samples[at])

    def agree(self, score: int, rank: int) -> bool:
        """Whether, for each user in the sample, a better rank never has a lower score."""
        users = self.claims("user")
        user = self.columns.get("user", min(users, key=users.__getitem__, default=None))
        if user is None or self.grid.columns[score].listed:
            return True
        return cell_kinds.fall_with_rank(
            self.samples[user], self.samples[rank], self.samples[score]
        )

    def settle_only_id(self, role: str) -> None:
        """In a table of capacities or users, the ids that have scores show where the ids are."""
        claims, filled = self.claims(role), [at for at in self.free() if any(self.samples[at])]
        if len(filled) > 1:
            filled = [at for at in filled if not self.numbers_rows(at)]
        if len(filled) > 1 or not (claims or self.request.value):
            known = {at: self.request.count_known(self.samples[at]) for at in filled}
            first = [at for at in claims if claims[at] == min(claims.values())]
            for rivals in (first, list(claims), filled):
                if most := max((known.get(at, 0) for at in rivals), default=0):
                    claims = {at: claims.get(at, 0) for at in rivals if known.get(at) == most}
                    self.columns[role] = taken = self.best(role, claims)
                    if first and taken not in first and cell_kinds.numbers(self.samples[taken]):
                        self.doubt(role, first[0], ", in which no id with scores was found")
                    return
        elif not claims and self.request.value in self.columns:
            claims = dict.fromkeys(filled, 0)
        if claims:
            self.columns[role] = self.best(role, claims)

    def numbers_rows(self, at: int) -> bool:
        return bool(column_names.ROW_LABELS.fullmatch(self.names[at])) and cell_kinds.numbers(
            self.samples[at]
        )

    def settle_id(self, role: str) -> None:
        if not (rivals := self.claims(role)):
            return
        self.columns[role] = taken = self.best(role, rivals)
        del rivals[taken]
        if column_names.is_id(self.names[taken]) or self.grid.columns[taken].listed:
            return
        if (
            role == "service"
            and cell_kinds.marks(self.samples[taken])
            and self.replace_marks(rivals)
        ):
            return
        # A rival that follows from the column, as a name does from an id, only describes it.
        for at in sorted(rivals, key=rivals.__getitem__):
            if rivals[at] <= 3 and not cell_kinds.determines(self.samples[taken], self.samples[at]):
                return self.doubt(role, at)

    def replace_marks(self, rivals: Claims) -> bool:
        """In reviews, `service` is often a mark, and `restaurant` the thing that was rated."""
        taken = self.columns["service"]
        marks, users = self.samples[taken], self.samples[self.columns.get("user", taken)]
        repeats = not cell_kinds.distinct(list(zip(users, marks, strict=False)))
        rated = self.request.layout == RATINGS

        def may_be_rated(at: int) -> bool:
            cells = self.samples[at]
            describes = cell_kinds.determines(marks, cells) and not cell_kinds.distinct(marks)
            ids = column_names.is_id(self.names[at]) or not (
                cell_kinds.marks(cells) or cell_kinds.times(cells)
            )
            return ids and all(cells) and not describes

        for at in filter(may_be_rated, sorted(rivals, key=rivals.__getitem__)):
            likely = (
                column_names.is_id(self.names[at])
                or column_names.plain(self.names[taken]) == "service"
            )
            if likely and (repeats or rated):
                self.columns["service"] = at
                self.doubt("service", taken, ", which holds marks")
                return True
        others = [self.samples[at] for at in self.free() if not column_names.is_id(self.names[at])]
        more_marks = any(map(cell_kinds.marks, others))
        for at in filter(may_be_rated, self.free() if rated and more_marks else []):
            if repeats and not cell_kinds.distinct(self.samples[at]):
                raise InputError(
                    f"{self.grid.where}: {self.grid.label(taken)} seems to hold marks, and not the "
                    f"services, which may be in {self.grid.label(at)}. Say which column has them "
                    f"with {self.request.how_to_choose('service')}"
                )
            self.doubt("service", at, ", though it may hold marks")
            break
        return False
