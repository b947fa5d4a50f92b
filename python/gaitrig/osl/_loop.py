"""The stand-in for the library's real-time loop."""

from collections.abc import Callable

from ._rig import RunEnded, rig


class LockstepLoop:
    """Takes the place of `SoftRealtimeLoop`. It is never late, and ends with the scenario."""

    def __init__(
        self,
        dt: float = 0.001,
        report: bool = True,
        fade: float = 0.0,
        maintain_original_phase: bool = False,
    ) -> None:
        if not dt > 0:
            raise ValueError(f"dt must be above 0, and is {dt}")
        self.dt, self.report = dt, report
        self._fade_s = fade
        self._keeps_phase = maintain_original_phase
        self._rig = rig()
        self.reset()

    def reset(self) -> None:
        self.n = 0
        self.loop_start_time = self._due_s = self._rig.now_s
        self._end_s: float | None = None

    def stop(self) -> None:
        """Ends the loop after its fade, or at once if it is fading already."""
        self._end_s = self._rig.now_s + (self._fade_s if self._end_s is None else 0.0)

    def run(self, function_to_run: Callable[[], int]) -> None:
        """Calls it in each period, and stops when it returns 0."""
        for _ in self:
            if function_to_run() == 0:
                self.stop()

    def print_report(self) -> None:
        """In lockstep there is no lateness to report."""

    @property
    def fade(self) -> float:
        """1 until `stop`, and then falls to 0."""
        if self._end_s is None:
            return 1.0
        return max(self._end_s - self._rig.now_s, 0.0) / self._fade_s if self._fade_s else 0.0

    @property
    def current_time(self) -> float:
        return self._rig.now_s

    @property
    def time_since_start(self) -> float:
        return self._rig.now_s - self.loop_start_time

    def __iter__(self) -> "LockstepLoop":
        self._rig.begin()
        self.reset()
        return self

    def __next__(self) -> float:
        if self._rig.has_ended or self.fade == 0:
            raise StopIteration
        try:
            self._rig.wait(max(self._due_s - self._rig.now_s, 0.0))
        except RunEnded:
            raise StopIteration from None
        self._due_s = (self._due_s if self._keeps_phase else self._rig.now_s) + self.dt
        self.n += 1
        return self.time_since_start
