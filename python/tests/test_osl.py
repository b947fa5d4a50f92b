import math

import pytest
from host import Run, channel, joint, rate, tick

KNEE = """
import time
from time import sleep
from opensourceleg.actuators.base import CONTROL_MODES
from gaitrig.osl import *
knee = Actuator("knee")
"""
# The motor's encoder, the joint's, the current, the temperature and the supply.
BOUND = [rate(200), *map(channel, range(5)), joint(0)]


def knee(folder, script, motor_deg=(0,) * 4, more=()):
    ticks = [tick("5h" + "h" * len(more), it, 30 + it, 2, 25, 32, *more) for it in motor_deg]
    opening = BOUND + [channel(5 + index) for index in range(len(more))]
    return Run(folder, KNEE + script, opening, ticks)


def printed(run):
    assert run.status == 0, run.stderr
    return [float(it) for it in run.stderr.split()]


def test_commands_in_the_librarys_units_and_nothing_while_it_sleeps(tmp_path):
    script = """
knee.start(); knee.set_motor_voltage(8000); sleep(0.01)
knee.set_control_mode(CONTROL_MODES.CURRENT); sleep(0.005)
knee.set_motor_current(1500); time.sleep(0.005)
knee.set_output_torque(10); sleep(0.005)
knee.stop(); sleep(1); 1 / 0
"""
    assert knee(tmp_path, script, [0] * 6).commands() == [
        ("duty", 0.25),
        ("hold",),
        ("brake",),
        ("current", 1.5),
        ("current", 10 / 40 / 0.125),
        ("brake",),
    ]


@pytest.mark.parametrize(("homing", "equilibrium"), [("knee.home()", 0.5), ("", 0.5 + math.pi / 6)])
def test_positions_count_from_the_start_until_homed(tmp_path, homing, equilibrium):
    script = f"""
knee.start(); {homing}
knee.set_control_mode(CONTROL_MODES.IMPEDANCE)
knee.set_output_position(0.5); knee.set_output_impedance(k=300, b=4); sleep(1)
"""
    assert knee(tmp_path, script).commands()[0][1:] == pytest.approx((300, 4, equilibrium, 0))


def test_readings_in_the_librarys_units(tmp_path):
    script = """
cell = Loadcell(); knee.start(); encoder = Encoder("knee"); encoder.start(); knee.home()
sleep(0.01); knee.update(); encoder.update(); cell.update()
print(knee.output_position, encoder.position, knee.motor_velocity, encoder.velocity)
print(knee.motor_current, knee.output_torque, knee.battery_voltage, cell.fz, cell.my)
"""
    run = knee(tmp_path, script, [0, 1, 3], more=(0, 0, 700, 0, 50, 0))
    angle, speed = math.radians(33), math.radians(300)
    assert printed(run) == pytest.approx(
        [angle, angle, 40 * speed, speed, 2000, 10, 32000, -700, 50]
    )


def test_the_librarys_state_machine_runs_on_the_rigs_clock(tmp_path):
    script = """
from opensourceleg.control.fsm import State, StateMachine
from opensourceleg.robots.osl import OpenSourceLeg
states = [State("a", minimum_time_in_state=9.9975, mv=0), State("b", mv=16000)]
machine = StateMachine(states, "a")
machine.add_transition(*states, "go")
with OpenSourceLeg("leg", dict(knee=knee), dict()) as leg, machine:
    for t in LockstepLoop(dt=1 / 200, report=False):
        leg.update(); machine.update(); leg.knee.set_motor_voltage(machine.current_state.mv)
"""
    commands = knee(tmp_path, script, [0] * 2010).commands()
    assert commands == [("duty", 0)] * 2000 + [("duty", 0.5)] * 10


def test_waiting_by_reading_the_clock_lets_time_pass(tmp_path):
    script = "knee.start()\nwhile time.time() < 0.012: pass\nknee.set_motor_voltage(8000); sleep(1)"
    assert knee(tmp_path, script).commands() == [("brake",), ("hold",), ("duty", 0.25), ("hold",)]


def test_a_slow_loop_leaves_ticks_out_and_ends_with_the_run(tmp_path):
    script = "input('Enter: '[:0])\nfor t in LockstepLoop(dt=0.01): print(t)\nsleep(9); print(-1)"
    assert printed(knee(tmp_path, script, [0] * 5)) == pytest.approx([0, 0.01, 0.02, -1])


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("knee.set_motor_current(1)", "ControlModeException"),
        ("knee.set_control_mode(CONTROL_MODES.POSITION)", "use CONTROL_MODES.IMPEDANCE"),
        ("Loadcell()", 'the device has no channel "load cell force x"'),
    ],
)
def test_what_the_rig_cannot_do_is_an_error(tmp_path, script, words):
    run = knee(tmp_path, "knee.start(); " + script)
    assert run.status == 1
    assert words in run.stderr
