"""A host made from docs/link.md alone, with another's COBS, that runs a script to its end."""

import os
import subprocess
import sys
import textwrap
import zlib
from pathlib import Path
from struct import pack, unpack_from

from cobs import cobs

HELLO = (1, pack("<HQ", 1, 7))
START = (5, pack("<BI", 0, 0))
STOP = (7, b"")
DONE, REFUSED, COMMANDS = 0x85, 0x88, 0x8B
MODES = ["brake", "duty", "coast", "current", "torque", "impedance", "hold"]


def rate(rate_hz):
    return 8, pack("<f", rate_hz)


def channel(index, size=2, signed=True, wraps=False, scale=1.0, zero=0.0):
    return 9, pack("<BBBff", index, size, signed + 2 * wraps, scale, zero)


def joint(index, gear_ratio=40.0, torque_constant=0.125, limit=25.0, modes=0b11101):
    return 10, pack("<BBfff", index, modes, gear_ratio, torque_constant, limit)


def tick(layout, *counts, write=(0xFF, 0.0)):
    return 6, pack(f"<{layout}Bf", *counts, *write)


def frame(sequence, request):
    if request is None:
        return b"garbled\0"
    content = pack("<BH", request[0], sequence) + request[1]
    return cobs.encode(content + pack("<I", zlib.crc32(content))) + b"\0"


class Run:
    """Sends `opening`, and if there are `ticks`, a run of them. A tick of None is garbled."""

    def __init__(self, folder, script, opening, ticks=None):
        (folder / "script.py").write_text(textwrap.dedent(script))
        frames = [frame(9, it) for it in [HELLO, *opening]]
        if ticks is not None:
            frames += [frame(9, START), *(frame(*it) for it in enumerate(ticks)), frame(9, STOP)]
        ended = subprocess.run(
            [sys.executable, "script.py"],
            input=b"".join(frames),
            capture_output=True,
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(Path(__file__).parent.parent)},
            timeout=120,
        )
        self.status, self.stderr = ended.returncode, ended.stderr.decode()
        # What comes before the first delimiter is a boot message.
        contents = [cobs.decode(it) for it in ended.stdout.split(b"\0")[1:-1]]
        assert all(pack("<I", zlib.crc32(it[:-4])) == it[-4:] for it in contents)
        self.replies = [(it[0], it[3:-4]) for it in contents]
        self.reports = [Report(payload) for kind, payload in self.replies if kind == COMMANDS]

    def commands(self, output=0):
        assert self.status == 0, self.stderr
        return [report.commands[output] for report in self.reports]


class Report:
    def __init__(self, payload):
        self.flags, self.commands, at = payload[0], [], 2
        for _ in range(payload[1]):
            count = [0, 1, 0, 1, 1, 4, 0][payload[at]]
            self.commands.append((MODES[payload[at]], *unpack_from(f"<{count}f", payload, at + 1)))
            at += 1 + 4 * count
        self.signals = unpack_from(f"<{(len(payload) - at - 8) // 2}h", payload, at + 8)
