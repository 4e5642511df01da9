"""The order of a sweep: outwards from the points that have ended, each from its neighbour's design."""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence

Start = Mapping[str, float]

_LONGEST_RUN = 8


class Frontier:
    """Points are numbered in the grid's order."""

    def __init__(self, shape: Sequence[int], *, is_parallel: bool) -> None:
        self._shape, count = shape, math.prod(shape)
        self._ready: list[int] = []
        self._starts: dict[int, Start] = {}
        self._taken: set[int] = set()
        # Workers need points to begin with. These have no neighbour yet.
        spacing = min(_LONGEST_RUN, math.isqrt(count)) if is_parallel else count
        self._seeds = iter(range(0, count, spacing))

    def take(self) -> tuple[int, Start] | None:
        """The next point, unless each of the others waits for a neighbour."""
        while self._ready:
            if (index := heapq.heappop(self._ready)) not in self._taken:
                break
        else:
            index = next((seed for seed in self._seeds if seed not in self._taken), -1)
        if index < 0:
            return None
        self._taken.add(index)
        return index, self._starts.pop(index, {})

    def offer(self, index: int, start: Start) -> None:
        """Has a point solved, or solved again, from there."""
        self._taken.discard(index)
        self._starts[index] = start
        heapq.heappush(self._ready, index)

    def end(self, index: int, design: Start) -> None:
        self._taken.add(index)
        for other in self._neighbours(index):
            if other not in self._taken:
                self.offer(other, design or self._starts.get(other, {}))

    def _neighbours(self, index: int) -> Iterator[int]:
        stride = 1
        for length in reversed(self._shape):
            place = index // stride % length
            yield from (index + step * stride for step in (1, -1) if 0 <= place + step < length)
            stride *= length
