"""The target's side of version 2 of the link, with the user's program as its loop."""

import struct
from collections.abc import Iterator, Sequence
from typing import TypeVar

from ._declared import BRAKE, Input, Joint, Parameter, Signal
from ._wire import LinkError, Packet, Wire, text

_HELLO, _DESCRIBE, _LABEL, _SET, _START, _TICK, _STOP, _RATE, _CHANNEL, _JOINT = range(1, 11)
_IDENTITY, _SIGNAL, _PARAMETER, _LABEL_TEXT, _DONE = range(0x81, 0x86)
_STOPPED, _REFUSED, _INPUT, _OUTPUT, _COMMANDS = range(0x87, 0x8C)
_VERSION = 2
_NO_WRITE = 0xFF
_NO_TIMING = bytes(8)
# What the fullest frame leaves for its texts.
_MAX_TEXT_BYTES = 78

_Declared = TypeVar("_Declared", Input, Joint, Signal, Parameter)


class Firmware:
    """A program's end of the link. Declare all that it needs, then loop over `ticks()`.

    gaitrig starts the program anew for each scenario and each power-on.
    """

    def __init__(self, name: str) -> None:
        _check_length(name)
        self.name = name
        self.rate_hz = 0.0
        """Ticks per second. Known once the run has begun."""
        self.frame_valid = False
        """False in a tick whose frame was lost or garbled: the inputs are then stale."""
        self._inputs: list[Input] = []
        self._joints: list[Joint] = []
        self._signals: list[Signal] = []
        self._parameters: list[Parameter] = []
        self._has_begun = False
        self._wire = Wire()

    def input(self, name: str, unit: str = "", *, optional: bool = False) -> Input:
        """A channel of the device, in `unit`, or else in its own."""
        _check_length(name + unit)
        return self._declare(self._inputs, Input(name, unit, optional), most=48)

    def joint(self, name: str, *, optional: bool = False) -> Joint:
        """The "knee" or the "ankle"."""
        _check_length(name)
        return self._declare(self._joints, Joint(name, optional), most=2)

    def signal(
        self, name: str, unit: str = "", *, scale: float = 0.01, labels: Sequence[str] = ()
    ) -> Signal:
        """A quantity that is recorded in steps of `scale`, or one of `labels`."""
        _check_length(name + unit, *labels)
        signal = Signal(name, unit, 1.0 if labels else scale, labels)
        return self._declare(self._signals, signal, most=32)

    def parameter(
        self,
        name: str,
        default: float | Sequence[float],
        unit: str = "",
        *,
        lowest: float,
        highest: float,
    ) -> Parameter:
        """A number, or as many as `default` has."""
        _check_length(name + unit)
        defaults = default if isinstance(default, Sequence) else [default]
        parameter = Parameter(name, defaults, unit, (lowest, highest), ())
        return self._declare(self._parameters, parameter, most=255)

    def choice(self, name: str, labels: Sequence[str]) -> Parameter:
        """A parameter that is one of `labels`, and at first the first."""
        _check_length(name, *labels)
        parameter = Parameter(name, [0], "", (0, len(labels) - 1), labels)
        return self._declare(self._parameters, parameter, most=255)

    def ticks(self) -> Iterator[float]:
        """Gives the time in seconds since power-on, once for each control period.

        The rig waits while the loop's body runs, and then takes its commands and signals. If
        gaitrig wants only the declarations, there is no tick.
        """
        if self._has_begun:
            raise LinkError("a program has one run: call ticks() once, and keep what it returns")
        self._has_begun = True
        return self._run()

    def _declare(self, table: list[_Declared], entry: _Declared, most: int) -> _Declared:
        if self._has_begun:
            raise LinkError(f'declare "{entry.name}" before the run begins')
        if len(table) == most:
            raise LinkError(f'"{entry.name}" is one too many: the link takes {most} of its kind')
        table.append(entry)
        return entry

    def _run(self) -> Iterator[float]:
        if not self._await_start():
            return
        bound = [it for it in self._inputs if it.present]
        layout = struct.Struct("<" + "".join(it._format for it in bound) + "Bf")
        tick = 0
        while True:
            try:
                packet = self._wire.receive()
            except EOFError:
                return
            sequence = tick & 0xFFFF
            match packet:
                case Packet(kind, number, payload) if kind == _TICK and number == sequence:
                    self.frame_valid = len(payload) == layout.size
                case Packet(kind, number, b"") if kind == _STOP:
                    self._wire.send(_STOPPED, number, bytes(4))
                    return
                case Packet(kind) if kind == _HELLO:
                    raise LinkError("a Python program cannot be reset in a run: start it anew")
                case _:
                    self.frame_valid = False
            flags = self._read(bound, layout.unpack(payload)) if self.frame_valid else 0
            for joint in self._joints:
                joint._command = BRAKE
            yield tick / self.rate_hz
            self._report(sequence, flags)
            tick += 1

    def _read(self, bound: list[Input], fields: tuple[int, ...]) -> int:
        """Takes a valid tick, and gives its report's flags."""
        for channel, counts in zip(bound, fields, strict=False):
            channel._read(counts)
        index, value = fields[-2:]
        return 1 if index == _NO_WRITE or self._write(index, 0, [value]) else 3

    def _report(self, sequence: int, flags: int) -> None:
        commands = b"".join([joint._command for joint in self._joints])
        telemetry = struct.pack(f"<{len(self._signals)}h", *[it._counts for it in self._signals])
        payload = bytes((flags, len(self._joints))) + commands + _NO_TIMING + telemetry
        self._wire.send(_COMMANDS, sequence, payload)

    def _write(self, index: int, first_element: int, values: Sequence[float]) -> bool:
        return index < len(self._parameters) and all(
            self._parameters[index]._write(element, value)
            for element, value in enumerate(values, first_element)
        )

    def _await_start(self) -> bool:
        """Answers requests until a run begins. False if gaitrig closes the link first."""
        while True:
            try:
                packet = self._wire.receive()
            except EOFError:
                return False
            if packet is None:
                continue
            try:
                kind, payload = self._answer(packet.kind, packet.payload)
            except (LookupError, ValueError, struct.error):
                kind, payload = _REFUSED, b""
            self._wire.send(kind, packet.sequence, payload)
            if (packet.kind, kind) == (_START, _DONE):
                return True

    def _answer(self, kind: int, payload: bytes) -> tuple[int, bytes]:
        """Raises for a request that does not fit its kind or the declarations."""
        tables = (self._signals, self._parameters, self._inputs, self._joints)
        granted = True
        if kind == _HELLO:
            _, nonce = struct.unpack("<H8s", payload)
            self._forget()
            # No build ID, no cycle counter and no queue.
            counts = bytes((len(self._signals), len(self._parameters)))
            fields = struct.pack("<H8s26x", _VERSION, nonce) + counts + text(self.name)
            return _IDENTITY, fields + bytes((len(self._inputs), len(self._joints)))
        elif kind == _DESCRIBE:
            table, index = payload
            return (_SIGNAL, _PARAMETER, _INPUT, _OUTPUT)[table], tables[table][index]._describe()
        elif kind == _LABEL:
            table, index, label = payload
            return _LABEL_TEXT, text(tables[:2][table][index].labels[label])
        elif kind == _STOP:
            return _STOPPED, bytes(4)
        elif kind == _SET:
            index, first_element, *values = struct.unpack(f"<BH{len(payload) // 4}f", payload)
            granted = self._write(index, first_element, values)
        elif kind == _RATE:
            (self.rate_hz,) = struct.unpack("<f", payload)
        elif kind == _CHANNEL:
            self._inputs[payload[0]]._bind(payload[1:])
        elif kind == _JOINT:
            self._joints[payload[0]]._bind(payload[1:])
        elif kind == _START:
            paced, _ = struct.unpack("<BI", payload)
            is_bound = all(it.present or it.optional for it in self._wanted())
            granted = not paced and self.rate_hz > 0 and is_bound
        else:
            granted = False
        return _DONE if granted else _REFUSED, b""

    def _wanted(self) -> list[Input | Joint]:
        return [*self._inputs, *self._joints]

    def _forget(self) -> None:
        self.rate_hz = 0.0
        for wanted in self._wanted():
            wanted._bind(b"")
        for parameter in self._parameters:
            parameter.values = list(parameter._defaults)


def _check_length(*texts: str) -> None:
    for it in texts:
        if len(it.encode()) > _MAX_TEXT_BYTES:
            raise ValueError(f'"{it}" is too long: the link takes {_MAX_TEXT_BYTES} bytes')
