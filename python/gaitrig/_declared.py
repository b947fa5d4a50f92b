"""What firmware declares: the inputs that it reads, the joints that it drives, the signals that
it shows and the parameters that it takes. `Firmware` makes them."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass

from ._wire import text

NOT_A_VALUE = -32768
BRAKE = b"\0"
_CHANNEL = struct.Struct("<BBff")
_JOINT = struct.Struct("<Bfff")
_MODES = ("duty", "coast", "current", "torque", "impedance")


def _as_f32(value: float) -> float:
    return float(struct.unpack("<f", struct.pack("<f", value))[0])


class Input:
    """A channel of the device. It keeps its last reading through a lost frame."""

    def __init__(self, name: str, unit: str, optional: bool) -> None:
        self.name, self.unit, self.optional = name, unit, optional
        self.counts = 0
        """A counter that wraps is unwrapped, from its first reading."""
        self._bind(b"")

    @property
    def present(self) -> bool:
        """Whether the device has it. Known once the run has begun."""
        return bool(self._format)

    @property
    def value(self) -> float:
        """In the unit that was asked for. NaN if the device lacks it, and until a frame comes."""
        return (self.counts - self._zero_counts) * self._scale if self._has_read else math.nan

    def _describe(self) -> bytes:
        return bytes((self.optional,)) + text(self.name) + text(self.unit)

    def _bind(self, announcement: bytes) -> None:
        self._format, self._span_counts, self._has_read = "", 0, False
        self._scale, self._zero_counts = math.nan, math.nan
        if announcement:
            size, flags, self._scale, self._zero_counts = _CHANNEL.unpack(announcement)
            self._format = {1: "Bb", 2: "Hh", 4: "Ii"}[size][flags & 1]
            self._span_counts = 1 << 8 * size if flags & 2 else 0

    def _read(self, counts: int) -> None:
        if self._span_counts and self._has_read:
            half = self._span_counts // 2
            counts = self.counts + (counts - self.counts + half) % self._span_counts - half
        self.counts, self._has_read = counts, True


@dataclass(frozen=True)
class Drive:
    """What the device says about a joint's drive."""

    modes: frozenset[str]
    """Which of "coast", "duty", "current", "torque" and "impedance" it takes."""
    gear_ratio: float
    torque_constant_nm_per_a: float
    current_limit_a: float


class Joint:
    """A joint's drive. The last command of a tick counts, and a tick with none brakes.

    Positive flexes a knee, and dorsiflexes an ankle.
    """

    def __init__(self, name: str, optional: bool) -> None:
        self.name, self.optional = name, optional
        self._drive: Drive | None = None
        self._command = BRAKE

    @property
    def present(self) -> bool:
        """Whether the device has it. Known once the run has begun."""
        return self._drive is not None

    @property
    def drive(self) -> Drive:
        if self._drive is None:
            raise LookupError(f'the run has not begun, or the device has no joint "{self.name}"')
        return self._drive

    def brake(self) -> None:
        """Shorts the windings."""
        self._send(0)

    def coast(self) -> None:
        """Opens the windings."""
        self._send(2)

    def duty(self, duty: float) -> None:
        """Applies this share of the supply, cut to the range from −1 to 1."""
        self._send(1, min(max(duty, -1.0), 1.0) if math.isfinite(duty) else duty)

    def current(self, current_a: float) -> None:
        self._send(3, current_a)

    def torque(self, torque_nm: float) -> None:
        """At the joint."""
        self._send(4, torque_nm)

    def impedance(
        self,
        stiffness_nm_per_rad: float,
        damping_nm_s_per_rad: float,
        equilibrium_rad: float,
        feed_forward_nm: float = 0.0,
    ) -> None:
        """At the joint: stiffness × (equilibrium − angle) − damping × speed + feed-forward."""
        self._send(5, stiffness_nm_per_rad, damping_nm_s_per_rad, equilibrium_rad, feed_forward_nm)

    def hold(self) -> None:
        """Sends the drive nothing: it keeps its last command until its time-out."""
        self._send(6)

    def _send(self, mode: int, *values: float) -> None:
        if not all(map(math.isfinite, values)):
            raise ValueError(f"the {self.name} cannot follow a command that holds {values}")
        self._command = struct.pack(f"<B{len(values)}f", mode, *values)

    def _describe(self) -> bytes:
        return bytes((self.optional,)) + text(self.name)

    def _bind(self, announcement: bytes) -> None:
        self._drive = None
        if announcement:
            bits, *constants = _JOINT.unpack(announcement)
            modes = frozenset(mode for bit, mode in enumerate(_MODES) if bits >> bit & 1)
            self._drive = Drive(modes, *constants)


class Signal:
    """Something for steps to check. It keeps its value, and fails them until it has one."""

    def __init__(self, name: str, unit: str, scale: float, labels: Sequence[str]) -> None:
        self.name, self.unit, self.scale, self.labels = name, unit, scale, tuple(labels)
        self._counts = NOT_A_VALUE

    def set(self, value: float | str) -> None:
        """Takes a number, or one of the labels. NaN, or more than 32,767 times the scale, fails
        any check that meets it."""
        if isinstance(value, str) or self.labels:
            if value not in self.labels:
                raise ValueError(f'{value!r} is no label of "{self.name}": {list(self.labels)}')
            self._counts = self.labels.index(value)
        else:
            counts = value / self.scale
            fits = abs(counts) <= 32767
            self._counts = int(counts + math.copysign(0.5, counts)) if fits else NOT_A_VALUE

    def _describe(self) -> bytes:
        return struct.pack("<fB", self.scale, len(self.labels)) + text(self.name) + text(self.unit)


class Parameter:
    """Something for steps to set, before or in a run: a number, several, or one of some labels."""

    def __init__(
        self,
        name: str,
        defaults: Sequence[float],
        unit: str,
        limits: tuple[float, float],
        labels: Sequence[str],
    ) -> None:
        if not defaults or not all(limits[0] <= value <= limits[1] for value in defaults):
            raise ValueError(f'the default of "{name}" must be from {limits[0]} to {limits[1]}')
        self.name, self.unit, self.labels = name, unit, tuple(labels)
        self._defaults = tuple(defaults)
        self._lowest, self._highest = map(_as_f32, limits)
        self.values = list(defaults)

    @property
    def value(self) -> float:
        return self.values[0]

    @property
    def label(self) -> str:
        return self.labels[round(self.value)]

    def _describe(self) -> bytes:
        numbers = (self._lowest, self._highest, len(self._defaults), len(self.labels))
        return struct.pack("<ffHB", *numbers) + text(self.name) + text(self.unit)

    def _write(self, element: int, value: float) -> bool:
        allowed = element < len(self._defaults) and self._lowest <= value <= self._highest
        if allowed:
            self.values[element] = value
        return allowed
