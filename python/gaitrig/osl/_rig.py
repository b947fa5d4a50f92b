"""The one link that all stand-ins share. The rig's time passes whenever the program waits."""

import functools
import io
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from .. import Firmware, Input, Joint
from ._clock import replace_time

JOINTS = ("knee", "ankle")
# A time that is short of a tick by rounding alone has reached it.
_ROUNDING_TICKS = 1e-6
_SHORTEST_TICK_S = 1e-3


def actuator_channels(joint: str) -> dict[str, str]:
    return {
        f"{joint} motor encoder": "deg",
        f"{joint} encoder": "deg",
        f"{joint} current sensor": "A",
        f"{joint} temperature sensor": "degC",
        "supply": "V",
    }


def load_cell_channels(sensor: str) -> dict[str, str]:
    return _by_axis(sensor, {"force": "N", "moment": "Nm"})


def imu_channels(sensor: str) -> dict[str, str]:
    return _by_axis(sensor, {"acceleration": "g", "gyroscope": "deg/s"})


def _by_axis(sensor: str, units: dict[str, str]) -> dict[str, str]:
    return {f"{sensor} {name} {axis}": unit for name, unit in units.items() for axis in "xyz"}


_USUAL_CHANNELS = {
    **actuator_channels("knee"),
    **actuator_channels("ankle"),
    **load_cell_channels("load cell"),
    **imu_channels("thigh IMU"),
    **imu_channels("shank IMU"),
    "stop button": "",
    "request": "",
}


class RunEnded(SystemExit):
    """Ends the program from where it waits, through its `finally` and `with` blocks."""


class _Operator(io.TextIOBase):
    """Presses Enter at every prompt."""

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        return "\n"


class Rig:
    def __init__(self) -> None:
        self.firmware = Firmware(Path(sys.argv[0]).stem)
        self.now_s = 0.0
        self.tick = 0
        self.has_ended = False
        self._inputs: dict[str, Input] = {}
        self._joints: dict[str, Joint] = {}
        self._driven: list[Joint] = []
        self._ticks: Iterator[float] | None = None
        sys.stdin = _Operator()
        replace_time(lambda: self.now_s, self.wait)

    def inputs(self, units_by_name: dict[str, str], optional: bool = False) -> list[Input]:
        for name, unit in units_by_name.items():
            if name not in self._inputs:
                self._inputs[name] = self.firmware.input(name, unit, optional=optional)
            elif self._ticks and not self._inputs[name].present:
                raise LookupError(f'the device has no channel "{name}"')
        return [self._inputs[name] for name in units_by_name]

    def joint(self, name: str) -> Joint:
        if name not in self._joints:
            self._joints[name] = self.firmware.joint(name)
        self._driven.append(self._joints[name])
        return self._joints[name]

    def begin(self) -> None:
        """Runs up to the first tick with a valid frame, if that is yet to come."""
        if self._ticks:
            return
        # Scripts often start one part before they make the next, when it is too late to declare it.
        self.inputs(_USUAL_CHANNELS, optional=True)
        for name in JOINTS:
            if name not in self._joints:
                self._joints[name] = self.firmware.joint(name, optional=True)
        self._ticks, self.tick = self.firmware.ticks(), -1
        while not self.firmware.frame_valid:
            self._step(self._ticks)
        self.now_s = max(self.now_s, self.tick / self.firmware.rate_hz)

    def wait(self, duration_s: float) -> None:
        """Raises `RunEnded` if the run ends meanwhile. After that, no wait takes any time."""
        self.now_s += duration_s
        if self.has_ended or (not self._ticks and self.now_s < _SHORTEST_TICK_S):
            return
        self.begin()
        due_tick = math.floor(self.now_s * self.firmware.rate_hz + _ROUNDING_TICKS)
        while self._ticks and self.tick < due_tick:
            self._step(self._ticks)

    def _step(self, ticks: Iterator[float]) -> None:
        if next(ticks, None) is None:
            self.has_ended = True
            raise RunEnded
        self.tick += 1
        # A real drive hears nothing from a script that sends nothing.
        for joint in self._driven:
            joint.hold()


@functools.cache
def rig() -> Rig:
    return Rig()


def firmware() -> Firmware:
    """The stand-ins' link: for signals and parameters of your own, declared before any part is
    started, and for `frame_valid`."""
    return rig().firmware
