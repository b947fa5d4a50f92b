"""The stand-ins for the library's sensors. As theirs do, they change only in `update`."""

import math
from collections.abc import Callable

from opensourceleg.sensors.base import EncoderBase, IMUBase, LoadcellBase, SensorBase

from ._rig import imu_channels, load_cell_channels, rig

_STANDARD_GRAVITY_M_PER_S2 = 9.80665


class Sample:
    """Some channels as they were at the last update, and how fast the first of them changes."""

    def __init__(self, units_by_name: dict[str, str]) -> None:
        self._rig = rig()
        self._inputs = self._rig.inputs(units_by_name)
        self._tick: int | None = None
        self.values = [0.0] * len(self._inputs)
        self.first_per_s = 0.0

    def update(self) -> float:
        """Gives the seconds since the last sample; 0 if there is no new one, or none before it."""
        self._rig.begin()
        if self._tick == self._rig.tick:
            return 0.0
        if self._tick is not None and not self._rig.firmware.frame_valid:
            return 0.0
        previous, self.values = self.values[0], [it.value for it in self._inputs]
        ticks = 0 if self._tick is None else self._rig.tick - self._tick
        self._tick, elapsed_s = self._rig.tick, ticks / self._rig.firmware.rate_hz
        if ticks:
            self.first_per_s = (self.values[0] - previous) / elapsed_s
        return elapsed_s


class _Sensor(SensorBase):
    def __init__(self, tag: str, units_by_name: dict[str, str]) -> None:
        super().__init__(tag=tag)
        self._sample = Sample(units_by_name)
        self._is_streaming = False

    def start(self) -> None:
        self._is_streaming = True
        self.update()

    def stop(self) -> None:
        self._is_streaming = False

    def update(self) -> None:
        self._sample.update()

    @property
    def is_streaming(self) -> bool:
        return self._is_streaming

    @property
    def data(self) -> list[float]:
        return list(self._sample.values)


class Encoder(_Sensor, EncoderBase):
    """Takes the place of `AS5048B`, on the "knee" or the "ankle". Radians, 0 when straight."""

    def __init__(self, joint: str, tag: str | None = None) -> None:
        super().__init__(tag or f"joint_encoder_{joint}", {f"{joint} encoder": "deg"})
        self.encoder_map: Callable[[float], float] | None = None

    def set_encoder_map(self, encoder_map: Callable[[float], float]) -> None:
        self.encoder_map = encoder_map

    @property
    def position(self) -> float:
        position_rad = math.radians(self._sample.values[0])
        return position_rad if self.encoder_map is None else self.encoder_map(position_rad)

    @property
    def velocity(self) -> float:
        return math.radians(self._sample.first_per_s)


class Loadcell(_Sensor, LoadcellBase):
    """Takes the place of `DephyLoadcellAmplifier`. N and Nm; `fz` is negative under load."""

    # The rig's z is positive under load: half a turn about y keeps the axes right-handed.
    _SIGNS = (-1, 1, -1, -1, 1, -1)

    def __init__(self, sensor: str = "load cell", tag: str = "loadcell") -> None:
        super().__init__(tag, load_cell_channels(sensor))
        self._is_calibrated = False

    def calibrate(self, number_of_iterations: int = 2000, reset: bool = False) -> None:
        """Takes no zero: the wearer already stands on the cell, whose channels are zeroed."""
        self._is_calibrated = True

    def reset(self) -> None:
        self._is_calibrated = False

    @property
    def is_calibrated(self) -> bool:
        return self._is_calibrated

    @property
    def data(self) -> list[float]:
        return [sign * value for sign, value in zip(self._SIGNS, self._sample.values, strict=True)]

    @property
    def fx(self) -> float:
        return self.data[0]

    @property
    def fy(self) -> float:
        return self.data[1]

    @property
    def fz(self) -> float:
        return self.data[2]

    @property
    def mx(self) -> float:
        return self.data[3]

    @property
    def my(self) -> float:
        return self.data[4]

    @property
    def mz(self) -> float:
        return self.data[5]


class IMU(_Sensor, IMUBase):
    """The "thigh IMU" or the "shank IMU", in m/s² and rad/s, and in the rig's axes."""

    def __init__(self, sensor: str, tag: str | None = None) -> None:
        super().__init__(tag or sensor, imu_channels(sensor))

    @property
    def data(self) -> list[float]:
        accelerations = [it * _STANDARD_GRAVITY_M_PER_S2 for it in self._sample.values[:3]]
        return accelerations + [math.radians(it) for it in self._sample.values[3:]]

    @property
    def acc_x(self) -> float:
        return self.data[0]

    @property
    def acc_y(self) -> float:
        return self.data[1]

    @property
    def acc_z(self) -> float:
        return self.data[2]

    @property
    def gyro_x(self) -> float:
        return self.data[3]

    @property
    def gyro_y(self) -> float:
        return self.data[4]

    @property
    def gyro_z(self) -> float:
        return self.data[5]


class Switch(_Sensor):
    """The "stop button", or another switch."""

    def __init__(self, sensor: str = "stop button", tag: str | None = None) -> None:
        super().__init__(tag or sensor, {sensor: ""})

    @property
    def is_pressed(self) -> bool:
        return self._sample.values[0] != 0
