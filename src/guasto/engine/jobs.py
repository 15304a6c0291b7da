"""Independent jobs, on this machine or on any `concurrent.futures` executor."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

from guasto.engine import _core
from guasto.engine.limits import Limits

_Job = TypeVar("_Job")
_Answer = TypeVar("_Answer")
_JOBS_IN_FLIGHT = 256
_SECONDS_BETWEEN_LOOKS = 0.1


def answers(
    work: Callable[[_Job], _Answer], jobs: Iterable[_Job], limits: Limits, stage: str
) -> Iterator[_Answer]:
    """`work(job)` for each job, in order. With an executor, both must be picklable."""
    if limits.executor is None:
        yield from map(work, jobs)
        return
    waiting: deque[Future[_Answer]] = deque()
    try:
        for job in jobs:
            waiting.append(limits.executor.submit(work, job))
            if len(waiting) == _JOBS_IN_FLIGHT:
                yield _first_answer(waiting, limits, stage)
        while waiting:
            yield _first_answer(waiting, limits, stage)
    finally:
        for future in waiting:
            future.cancel()


def run_slices(jobs: list[bytes], limits: Limits) -> list[list[float]]:
    """The sums of the slices of an elimination. Each worker may use the whole memory limit."""
    work = partial(_run_slice, limits.seconds_left, limits.memory)
    return list(answers(work, jobs, limits, "Eliminating variables"))


def _run_slice(seconds: float, memory: int, job: bytes) -> list[float]:
    with Limits(max(seconds, 1e-3), memory).enforced() as core:
        return _core.run_job(job, core)


def _first_answer(waiting: "deque[Future[_Answer]]", limits: Limits, stage: str) -> _Answer:
    while True:
        try:
            waiting[0].exception(_SECONDS_BETWEEN_LOOKS)
        except TimeoutError:
            if limits.core.interrupted:
                raise KeyboardInterrupt from None
            limits.check(stage)
        else:
            return waiting.popleft().result()
