"""A year's steps joined into one block, as the tank ties each to the one before."""

from dataclasses import replace

import numpy as np

from fcvplan.solver.linear import Stack


class Chain:
    """Where the columns and rows of `size` copies of a small program are in the block they make.

    A copy has `width` columns and `height` rows to itself. Its `shared` columns come next, and are
    the same for all; so do its `summed` rows, which add up over them. Its last links stand for the
    columns `previous` of the copy before, and the first copy's for those of the last. Its other
    links are the same for all, unless each has its `own_links`.
    """

    def __init__(
        self,
        stack: Stack,
        size: int,
        shared: int,
        summed: int,
        previous: np.ndarray,
        own_links: bool = False,
    ) -> None:
        self.size, self._previous, self._own_links = size, previous, own_links
        self.columns = _places(size, stack.width - shared, shared)
        self.rows = _places(size, stack.height - summed, summed)
        self._alone = size == 1 and not previous.size

    def joined(self, stack: Stack) -> Stack:
        if self._alone:
            return stack
        count, each = len(stack) // self.size, stack.links.shape[1] - len(self._previous)
        links = stack.links[:: 1 if self._own_links else self.size, :each].reshape(count, -1)
        outside = self.columns.max() + 1 + np.resize(np.arange(links.shape[1]), (self.size, each))
        before = np.roll(self.columns, 1, axis=0)[:, self._previous]
        places = np.hstack([self.columns, outside, before])

        def bounds(values: np.ndarray) -> np.ndarray:
            found = np.zeros((len(values) // self.size, self.columns.max() + 1), values.dtype)
            found[:, self.columns.ravel()] = values.reshape(len(found), -1)
            return found

        used = (stack.entries != 0).reshape(count, -1).any(axis=0)
        return replace(
            stack,
            costs=self.summed(stack.costs),
            lower=bounds(stack.lower),
            upper=bounds(stack.upper),
            whole=bounds(np.tile(stack.whole, (self.size, 1)))[0],
            row_lower=_summed(stack.row_lower, self.rows),
            row_upper=_summed(stack.row_upper, self.rows),
            rows=self.rows[:, stack.rows].ravel()[used],
            columns=places[:, stack.columns].ravel()[used],
            entries=stack.entries.reshape(count, -1)[:, used],
            links=links,
            pieces=self.size,
        )

    def summed(self, values: np.ndarray) -> np.ndarray:
        """From a number for each copy's columns to one for each block's."""
        return values if self._alone else _summed(values, self.columns)

    def summed_at(self, columns: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same for some `columns` only, with a first axis of draws. Gives their places too."""
        if self._alone or not values.size:
            return columns, values
        places, order = np.unique(self.columns[:, columns], return_inverse=True)
        found = _summed(values.reshape(-1, len(columns)), order.reshape(self.size, -1))
        return places, found.reshape(len(values), -1, len(places))

    def split(self, values: np.ndarray) -> np.ndarray:
        """From a number for each block's columns to one for each copy's."""
        return values if self._alone else values[:, self.columns].reshape(-1, self.columns.shape[1])

    def split_rows(self, values: np.ndarray) -> np.ndarray:
        return values[:, self.rows].reshape(-1, self.rows.shape[1])


def _places(size: int, own: int, common: int) -> np.ndarray:
    last = np.tile(size * own + np.arange(common), (size, 1))
    return np.hstack([np.arange(size * own).reshape(size, own), last])


def _summed(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    by_block = values.reshape(-1, places.size)
    return np.array([np.bincount(places.ravel(), block) for block in by_block])
