"""Pairs that left a top N long ago, in a form that can outgrow the memory.

F is linear in the counts, so a pair may stand in many places and is simply added up. Pairs are
appended in runs that never change, and a round streams them one run at a time. Each run covers one
block of users, so that merging, or erasing a user, rewrites a block and not all of them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from fairseat.jit.kernels import kernel

# The columns of a table of pairs.
USER, SERVICE, GRANTED, WISHED = range(4)
BLOCK_USERS = 1 << 14

# Arrays by name. A counts file's are read only when they are asked for.
Arrays: TypeAlias = Mapping[str, np.ndarray]
RUN_ARRAYS = ("lengths", "services", "granted", "wished")


class Run(NamedTuple):
    """The block's first `lengths[0]` pairs are its first user's, and so on."""

    pairs: int
    arrays: Arrays

    @classmethod
    def of(cls, *columns: np.ndarray) -> Self:
        return cls(len(columns[1]), dict(zip(RUN_ARRAYS, map(narrow, columns), strict=True)))

    def read(self) -> list[np.ndarray]:
        return [self.arrays[name].astype(np.int32) for name in RUN_ARRAYS]


class Block(NamedTuple):
    users: int  # how many user numbers it spans
    runs: tuple[Run, ...] = ()

    def is_untidy(self) -> bool:
        """Once it has doubled since its last merge, which keeps the cost of merging linear."""
        return len(self.runs) > 1 and sum(run.pairs for run in self.runs[1:]) >= self.runs[0].pairs

    def merged(self, n_services: int) -> Run:
        """One run that has each pair once."""
        lengths, *columns = zip(*(run.read() for run in self.runs), strict=True)
        padded = np.stack([np.pad(own, (0, self.users - len(own))) for own in lengths])
        services, granted, wished = map(np.concatenate, columns)
        return Run.of(*_merge(padded, services, granted, wished, n_services))


@dataclass(frozen=True, eq=False)
class PastCounts:
    blocks: tuple[Block, ...] = ()
    # A strategy and the ledger ask for the same p[j], and share one pass over the runs.
    _latest: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)

    def extended(self, pairs: np.ndarray, n_services: int) -> "PastCounts":
        """With these rows appended, and some blocks merged: at most about twice as many pairs."""
        pairs = pairs[np.argsort(pairs[:, USER], kind="stable")]
        lengths = np.bincount(pairs[:, USER])
        missing = len(lengths) - sum(block.users for block in self.blocks)
        blocks = [*self.blocks, *[Block(BLOCK_USERS)] * -(-missing // BLOCK_USERS)]
        done = 0
        for at, (first, block) in enumerate(list(_numbered(blocks))):
            own = lengths[first : first + block.users]
            if count := int(own.sum()):
                run = Run.of(own, *pairs[done : done + count, SERVICE:].T)
                blocks[at], done = Block(block.users, (*block.runs, run)), done + count

        budget = 2 * len(pairs)
        for at in sorted(range(len(blocks)), key=lambda at: -len(blocks[at].runs)):
            if budget > 0 and blocks[at].is_untidy():
                budget -= sum(run.pairs for run in blocks[at].runs)
                blocks[at] = Block(blocks[at].users, (blocks[at].merged(n_services),))
        return PastCounts(tuple(blocks))

    def add_balances(self, balances: np.ndarray, weights: np.ndarray) -> None:
        """Add each user's sum of a[i,j] * weights[j] - t[i,j], over services with a weight."""
        if not self.blocks:
            return
        if not (self._latest and np.array_equal(self._latest[0][0], weights)):
            sums = np.zeros(sum(block.users for block in self.blocks))
            for first, block in _numbered(self.blocks):
                for run in block.runs:
                    _add_run(sums[first:], weights, *run.read())
            self._latest[:] = [(weights, sums)]
        sums = self._latest[0][1][: len(balances)]
        balances[: len(sums)] += sums

    def pairs_of(self, user: int) -> Iterator[np.ndarray]:
        """Tables of service, a[i,j] and t[i,j]."""
        for first, block in _numbered(self.blocks):
            for run in block.runs if first <= user < first + block.users else ():
                lengths, *columns = run.read()
                start, stop = lengths[: user - first].sum(), lengths[: user - first + 1].sum()
                yield np.column_stack([column[start:stop] for column in columns])

    def without(self, users: np.ndarray) -> "PastCounts":
        """Those after an erased user move up a number."""
        blocks = []
        for first, block in _numbered(self.blocks):
            kept = ~np.isin(np.arange(first, first + block.users), users)
            if not kept.all():
                block = Block(int(kept.sum()), tuple(_keep(run, kept) for run in block.runs))
            blocks.append(block)
        return PastCounts(tuple(blocks))


def narrow(array: np.ndarray) -> np.ndarray:
    """Whole numbers from 0 up in the smallest type that holds them; all else as it is."""
    if array.dtype.kind not in "iu" or array.min(initial=0) < 0:
        return array
    return array.astype(np.min_scalar_type(array.max(initial=0)), copy=False)


def _numbered(blocks: "list[Block] | tuple[Block, ...]") -> Iterator[tuple[int, Block]]:
    first = 0
    for block in blocks:
        yield first, block
        first += block.users


def _keep(run: Run, kept: np.ndarray) -> Run:
    lengths, *columns = run.read()
    kept = kept[: len(lengths)]
    rows = np.repeat(kept, lengths)
    return Run.of(lengths[kept], *(column[rows] for column in columns))


@kernel
def _add_run(
    sums: np.ndarray,
    weights: np.ndarray,
    lengths: np.ndarray,
    services: np.ndarray,
    granted: np.ndarray,
    wished: np.ndarray,
) -> None:
    start = 0
    for user in range(len(lengths)):
        total = 0.0
        for pair in range(start, start + lengths[user]):
            weight = weights[services[pair]]
            total += granted[pair] * weight - wished[pair] * (weight > 0)
        sums[user] += total
        start += lengths[user]


@kernel
def _merge(
    lengths: np.ndarray,
    services: np.ndarray,
    granted: np.ndarray,
    wished: np.ndarray,
    n_services: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """`lengths` is runs x users; the other arrays hold one run after another."""
    totals = lengths.sum(axis=1)
    next_pair = np.cumsum(totals) - totals
    merged = np.zeros((3, len(services)), np.int32)
    merged_lengths = np.zeros(lengths.shape[1], np.int32)
    place_of = np.full(n_services, -1, np.int32)
    count = 0
    for user in range(lengths.shape[1]):
        first = count
        for run in range(len(lengths)):
            for pair in range(next_pair[run], next_pair[run] + lengths[run, user]):
                service = services[pair]
                if place_of[service] < first:
                    place_of[service], merged[0, count] = count, service
                    count += 1
                merged[1, place_of[service]] += granted[pair]
                merged[2, place_of[service]] += wished[pair]
            next_pair[run] += lengths[run, user]
        merged_lengths[user] = count - first
    return merged_lengths, merged[0, :count], merged[1, :count], merged[2, :count]
