from struct import pack

import pytest
from host import DONE, REFUSED, START, Run, channel, joint, rate, tick

SPRING = """
import gaitrig
firmware = gaitrig.Firmware("spring")
angle = firmware.input("ankle encoder", "rad")
load = firmware.input("load cell", optional=True)
ankle = firmware.joint("ankle")
gain = firmware.parameter("gain", 2, "Nm/rad", lowest=0, highest=9.1)
side = firmware.choice("side", ["left", "right"])
shown = firmware.signal("shown", "deg", scale=0.5)
mood = firmware.signal("mood", labels=["calm", "cross"])
"""
BOUND = [rate(200), channel(0, size=1, signed=False, wraps=True, scale=0.5, zero=10), joint(0)]


def spring(folder, body, ticks, opening=BOUND):
    return Run(folder, f"{SPRING}for time_s in firmware.ticks():\n    {body}", opening, ticks)


def test_declarations_have_the_documented_bytes(tmp_path):
    asked = [(2, bytes(it)) for it in [(0, 0), (1, 0), (2, 1), (3, 0), (2, 2)]] + [(3, b"\1\1\1")]
    run = spring(tmp_path, "1 / 0", None, asked)
    assert run.replies == [
        (0x81, pack("<HQ", 2, 7) + bytes(26) + b"\2\2\6spring\2\1"),
        (0x82, pack("<f", 0.5) + b"\0\5shown\3deg"),
        (0x83, pack("<ffH", 0, 9.1, 1) + b"\0\4gain\6Nm/rad"),
        (0x89, b"\1\x09load cell\0"),
        (0x8A, b"\0\5ankle"),
        (REFUSED, b""),
        (0x84, b"\5right"),
    ]
    assert run.status == 0


@pytest.mark.parametrize("left_out", BOUND)
def test_a_run_needs_all_that_is_not_optional(tmp_path, left_out):
    run = spring(tmp_path, "pass", None, [it for it in BOUND if it != left_out] + [START])
    assert [kind for kind, _ in run.replies[1:]] == [DONE, DONE, REFUSED]


def test_a_counter_is_unwrapped_and_scaled(tmp_path):
    turned = [250, 260, 387, 514, 400, 273, 150, 30, -90]
    run = spring(tmp_path, "ankle.torque(angle.value)", [tick("B", it % 256) for it in turned])
    assert run.commands() == [("torque", (it - 10) / 2) for it in turned]


def test_every_command_and_a_tick_with_none(tmp_path):
    calls = "a.coast() a.duty(-3) a.current(time_s*100) a.impedance(1,2,3,4) a.hold() 0 a.brake()"
    body = f"a = ankle; eval({calls.split()}[round(time_s * 200)])"
    assert spring(tmp_path, body, [tick("B", 0)] * 7).commands() == [
        ("coast",),
        ("duty", -1),
        ("current", 1),
        ("impedance", 1, 2, 3, 4),
        ("hold",),
        ("brake",),
        ("brake",),
    ]


def test_a_bad_frame_is_a_tick_with_stale_inputs(tmp_path):
    ticks = [tick("B", 12), None, tick("H", 14), tick("B", 16)]
    run = spring(tmp_path, "ankle.impedance(angle.value, firmware.frame_valid, 0)", ticks)
    assert [it[1:3] for it in run.commands()] == [(1, 1), (1, 0), (1, 0), (3, 1)]
    assert [it.flags for it in run.reports] == [1, 0, 0, 1]


def test_parameters_take_only_what_they_declare(tmp_path):
    ticks = [tick("B", 0, write=it) for it in [(0, 9.2), (0, 9.1), (0, float("nan")), (2, 1)]]
    right = (4, pack("<BHf", 1, 0, 1))
    run = spring(
        tmp_path, "ankle.torque(gain.value * (side.label == 'right'))", ticks, [*BOUND, right]
    )
    assert [it[1] for it in run.commands()] == pytest.approx([2, 9.1, 9.1, 9.1])
    assert [it.flags for it in run.reports] == [3, 1, 3, 3]


def test_a_signal_is_rounded_and_never_clipped(tmp_path):
    body = "shown.set([1.3, -1.3, 16384, load.value][angle.counts]); time_s and mood.set('cross')"
    run = spring(tmp_path, body, [tick("B", it) for it in range(4)])
    assert [it.signals for it in run.reports] == [(3, -32768), (-3, 1), (-32768, 1), (-32768, 1)]


def test_nothing_that_is_printed_reaches_the_link(tmp_path):
    script = "import os; print('early', flush=True); print('buffered')" + SPRING
    script += (
        "for _ in firmware.ticks(): print('late'); os.system('echo child; cat'); ankle.coast()"
    )
    run = Run(tmp_path, script, BOUND, [tick("B", 0)] * 2)
    assert run.commands() == [("coast",)] * 2
    assert run.stderr.endswith("late\nchild\n" * 2)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("ankle.duty(load.value)", "the ankle cannot follow a command that holds (nan,)"),
        ("mood.set('glad')", "'glad' is no label of \"mood\""),
        ("firmware.input('supply')", 'declare "supply" before the run begins'),
        ("gaitrig.Firmware('again')", "only one gaitrig.Firmware"),
    ],
)
def test_a_mistake_ends_the_program_at_its_line(tmp_path, body, words):
    run = spring(tmp_path, body, [tick("B", 0)])
    assert (run.status, run.reports) == (1, [])
    assert 'script.py", line 12' in run.stderr
    assert words in run.stderr
