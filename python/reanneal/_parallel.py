"""Solving with workers that are not threads of the C library."""

import time
from collections.abc import Callable
from math import ceil
from typing import Any

from ._answers import CostWithGradient
from ._batches import Batch
from ._bridge import Bridge
from ._ffi import Floats, lib
from ._pools import Abandoned, Pool, Shipment, open_pool
from ._result import Result
from ._solve import Solve
from ._spread import spread_runs
from ._task import Answers, Task

# Quick evaluations travel in groups that take about this long, to outweigh the journey.
_GROUP_SECONDS = 0.1


def _evaluate(shipment: Shipment, points: Floats, *wants: bool) -> tuple[Answers, float]:
    began = time.perf_counter()
    answers = shipment.contents.evaluate(points, *wants)
    return answers, (time.perf_counter() - began) / len(points)


class Distributor:
    """Sends batches to a pool."""

    def __init__(self, task: Task, pool: Pool, bridge: Bridge, journalled: bool) -> None:
        self._task, self._pool, self._bridge, self._journalled = task, pool, bridge, journalled
        self._shipment = pool.ship(task)
        self._seconds_per_point = float("inf")

    def _group_size(self, count: int, width: int) -> int:
        share = ceil(count / width)
        if self._task.vectorized:
            return share
        if self._journalled and self._seconds_per_point > 1e-4:
            return 1  # each is written as soon as it is done
        groups_each = ceil(min(share, share * self._seconds_per_point / _GROUP_SECONDS))
        return ceil(share / max(groups_each, 1))

    def __call__(self, handle: Any) -> None:
        batch = Batch(handle, self._task)
        width = self._pool.width() if len(batch.points) > 1 else 1
        size = self._group_size(len(batch.points), width)
        groups = [batch.points[k : k + size] for k in range(0, len(batch.points), size)]
        jobs = [(self._shipment, g, batch.wants_cost, batch.wants_constraints) for g in groups]

        def is_wanted() -> bool:
            wanted = lib.ra_batch_is_wanted(handle)
            if self._bridge.errors:
                raise Abandoned
            return bool(wanted)

        # A queued job keeps a worker from idling, but might start before an answer is written.
        window = width if self._journalled else 2 * width
        for k, (answers, seconds) in self._pool.results(_evaluate, jobs, window, is_wanted):
            self._seconds_per_point = seconds
            batch.answer(k * size, len(groups[k]), answers)
            if isinstance(self._task.fun, CostWithGradient) and answers.gradient is not None:
                self._task.fun.remember(groups[k][0].tobytes(), answers.gradient)


def run_on_workers(
    solve: Solve, workers: Any, has_callback: bool, heartbeat: Callable[[Any], bool] | None
) -> Result:
    settings, journalled = solve.settings, solve.settings.checkpoint is not None
    with open_pool(workers) as pool:
        if settings.restarts and not journalled and not has_callback:
            return spread_runs(solve, pool, heartbeat)
        # A journal or a callback must see every run, so the runs stay here, on threads.
        solve.set_threads(min(pool.width(), int(settings.restarts) + 1))
        solve.set_batch(Distributor(solve.task, pool, solve.bridge, journalled))
        return solve.run()
