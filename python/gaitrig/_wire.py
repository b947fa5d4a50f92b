"""The link's frames, on standard input and output. docs/link.md gives every byte."""

import os
import struct
import sys
import zlib
from collections import deque
from typing import NamedTuple

MAX_WIRE_BYTES = 128
_HEADER = struct.Struct("<BH")
_CRC_BYTES = 4


class LinkError(Exception):
    """The conversation with gaitrig cannot go on."""


class Packet(NamedTuple):
    kind: int
    sequence: int
    payload: bytes


def encode(kind: int, sequence: int, payload: bytes) -> bytes:
    """A frame with its delimiter. It is shorter than one COBS block."""
    content = _HEADER.pack(kind, sequence) + payload
    content += zlib.crc32(content).to_bytes(_CRC_BYTES, "little")
    return b"".join([bytes((len(run) + 1,)) + run for run in content.split(b"\0")]) + b"\0"


def decode(frame: bytes) -> Packet | None:
    """What a delimiter ended, or None if that is no valid frame."""
    length = len(frame)
    if not 1 + _HEADER.size + _CRC_BYTES <= length < MAX_WIRE_BYTES:
        return None
    body, at = bytearray(frame), 0
    while at < length:
        body[at] = 0
        at += frame[at]
    content, crc = bytes(body[1:-_CRC_BYTES]), int.from_bytes(body[-_CRC_BYTES:], "little")
    if at != length or zlib.crc32(content) != crc:
        return None
    kind, sequence = _HEADER.unpack_from(content)
    return Packet(kind, sequence, content[_HEADER.size :])


def text(value: str) -> bytes:
    encoded = value.encode()
    return bytes((len(encoded),)) + encoded


class Wire:
    """Takes standard input and output for itself, so that nothing else can disturb the link.

    From then on, what Python, a C library or a child prints goes to standard error.
    """

    _is_taken = False

    def __init__(self) -> None:
        if Wire._is_taken:
            raise LinkError("a program is one firmware: make only one gaitrig.Firmware")
        if os.isatty(0):
            raise LinkError(f"start this with: gaitrig run --firmware {sys.argv[0]}")
        Wire._is_taken = True
        self._input, self._output = os.dup(0), os.dup(1)
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout.flush()
        sys.stdout = sys.stderr
        self._frames: deque[bytes] = deque()
        self._unfinished = b""
        # Ends whatever was printed before now, so that it does not run into the first frame.
        self._unsent = b"\0"

    def receive(self) -> Packet | None:
        """Waits for the next delimiter. Raises EOFError once gaitrig has closed the link."""
        while not self._frames:
            received = os.read(self._input, 8192)
            if not received:
                raise EOFError
            *frames, rest = (self._unfinished + received).split(b"\0")
            self._frames.extend(frames)
            self._unfinished = rest[:MAX_WIRE_BYTES]
        return decode(self._frames.popleft())

    def send(self, kind: int, sequence: int, payload: bytes = b"") -> None:
        # A pipe takes a write this short whole.
        os.write(self._output, self._unsent + encode(kind, sequence, payload))
        self._unsent = b""
