"""How much work one stage of planning may do."""

from guasto.engine.limits import Limits

_STAGE = "Comparing plans"
_BYTES_A_PLAN = 1500  # with its copies while fronts are merged, and its line in the result


class Effort:
    """A share of the time limit, counted in steps so that results are the same from run to run.

    Without a share only the clock ends the work.
    """

    def __init__(self, limits: Limits, share: float | None = None) -> None:
        self.limits = limits
        self._steps_left = float("inf") if share is None else float(limits.work(share))

    def spend(self, steps: float) -> None:
        """Raise a LimitError unless there are the steps, and the time, for what comes next."""
        self._steps_left -= steps
        if self._steps_left < 0:
            raise self.limits.reached("time")
        self.limits.check(_STAGE)

    def hold(self, plans: int) -> None:
        """Raise a LimitError unless so many plans fit the memory."""
        if plans * _BYTES_A_PLAN > self.limits.memory:
            raise self.limits.reached("memory")
