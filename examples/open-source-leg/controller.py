"""A finite-state impedance controller for the knee and ankle of the Open-Source Leg.

Only the names from `gaitrig.osl` stand for hardware. The rest is the `opensourceleg` library.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from opensourceleg.actuators.base import CONTROL_MODES
from opensourceleg.control.fsm import State, StateMachine
from opensourceleg.logging.logger import Logger
from opensourceleg.math import ThermalLimitException
from opensourceleg.robots.osl import OpenSourceLeg

from gaitrig.osl import Actuator, Encoder, Loadcell, LockstepLoop, Switch, firmware

RATE_HZ = 200
WEARER_KG = 75
WEIGHT_N = 9.81 * WEARER_KG

# The speeds and times below are for a walk with this long from heel strike to push-off.
USUAL_ROLL_OVER_S = 0.55
SWING_FLEXION_S = 0.115
# Near its goal an equilibrium slows down, so that the knee does not overshoot into its stop.
EASING_PER_S = 20

MAX_LOST_FRAMES = 5
# A live load cell's noise changes its reading far more often than this.
MAX_EQUAL_LOADS = 10
PLAUSIBLE_LOAD_N = (-0.2 * WEIGHT_N, 2.5 * WEIGHT_N)
SERIES_SPRING_NM_RAD = 600
MAX_ENCODER_MISMATCH_RAD = math.radians(10)
MAX_MISMATCHES = 4
# The library stops at 110 °C, but its estimate starts from the case's temperature, and so runs low
# after a hot start.
MAX_WINDING_DEGC = 100


@dataclass(frozen=True)
class Impedance:
    stiffness_nm_rad: float
    damping_nms_rad: float
    goal_deg: float
    # The equilibrium travels to the goal, as a jump would be a blow.
    speed_deg_s: float


# The knee's, then the ankle's.
IMPEDANCES = {
    "early stance": (Impedance(600, 14, 6, 100), Impedance(250, 6, 0, 100)),
    "late stance": (Impedance(600, 14, 7, 40), Impedance(600, 8, -5, 40)),
    "push-off": (Impedance(600, 8, 64, 280), Impedance(600, 6, -17, 200)),
    "swing flexion": (Impedance(250, 4, 64, 330), Impedance(150, 5, 7, 250)),
    "swing extension": (Impedance(250, 9, 7, 280), Impedance(150, 5, 3, 250)),
    # With no knowledge of the ground, a straight and stiff leg at least carries.
    "locked": (Impedance(500, 12, 6, 200), Impedance(400, 8, 0, 100)),
}
BRAKED = "braked"

Leg = OpenSourceLeg[Actuator, Encoder | Loadcell | Switch]


class Joint:
    def __init__(self, actuator: Actuator, encoder: Encoder) -> None:
        self.actuator, self.encoder = actuator, encoder
        self.equilibrium_deg = math.degrees(actuator.output_position)
        self.mismatches = 0
        actuator.set_control_mode(CONTROL_MODES.IMPEDANCE)

    def follow(self, impedance: Impedance, pace: float) -> None:
        eased_deg_s = EASING_PER_S * (impedance.goal_deg - self.equilibrium_deg)
        speed_deg_s = max(-impedance.speed_deg_s, min(eased_deg_s, impedance.speed_deg_s))
        self.equilibrium_deg += pace * speed_deg_s / RATE_HZ
        self.actuator.set_output_impedance(impedance.stiffness_nm_rad, impedance.damping_nms_rad)
        self.actuator.set_output_position(math.radians(self.equilibrium_deg))

    def has_lost_an_encoder(self) -> bool:
        """The two encoders should differ only by what the motor's torque does to the spring."""
        twist_rad = self.actuator.output_position - self.encoder.position
        mismatch_rad = twist_rad - self.actuator.output_torque / SERIES_SPRING_NM_RAD
        is_off = abs(mismatch_rad) > MAX_ENCODER_MISMATCH_RAD
        self.mismatches = self.mismatches + 1 if is_off else 0
        return self.mismatches >= MAX_MISMATCHES


class Ground:
    """What the load cell says, as shares of the wearer."""

    def __init__(self, cell: Loadcell) -> None:
        self.cell = cell
        self.load = self.moment_nm_kg = self.peak_moment_nm_kg = 0.0
        self.equal_loads = 0
        self.loaded_s = self.unloaded_s = 0.0
        self.pace = 1.0

    def update(self) -> None:
        load = -self.cell.fz / WEIGHT_N
        self.equal_loads = self.equal_loads + 1 if load == self.load else 0
        self.load, self.moment_nm_kg = load, self.cell.my / WEARER_KG
        if load > 0.1:
            self.loaded_s, self.unloaded_s = self.loaded_s + 1 / RATE_HZ, 0.0
            self.peak_moment_nm_kg = max(self.peak_moment_nm_kg, self.moment_nm_kg)
        else:
            self.loaded_s, self.unloaded_s = 0.0, self.unloaded_s + 1 / RATE_HZ
            self.peak_moment_nm_kg = 0.0

    def take_pace(self) -> None:
        self.pace = max(0.5, min(USUAL_ROLL_OVER_S / self.loaded_s, 1.3)) if self.loaded_s else 1.0

    def is_unknown(self) -> bool:
        lowest_n, highest_n = PLAUSIBLE_LOAD_N
        return self.equal_loads >= MAX_EQUAL_LOADS or not lowest_n < -self.cell.fz < highest_n


def gait(ground: Ground) -> StateMachine:
    states = {name: State(name) for name in IMPEDANCES}
    states["push-off"].add_entry_callback(lambda *_: ground.take_pace())
    machine = StateMachine(list(states.values()), "early stance")
    transitions: list[tuple[str, str, Callable[..., bool]]]
    transitions = [(name, "locked", ground.is_unknown) for name in states if name != "locked"]
    transitions += [
        ("early stance", "late stance", lambda: ground.moment_nm_kg > 0.6),
        ("late stance", "push-off", lambda: ground.moment_nm_kg < ground.peak_moment_nm_kg - 0.02),
        ("push-off", "swing flexion", lambda: ground.load < 0.1),
        (
            "swing flexion",
            "swing extension",
            lambda: ground.unloaded_s * ground.pace > SWING_FLEXION_S,
        ),
        ("swing flexion", "early stance", lambda: ground.load > 0.2),
        ("swing extension", "early stance", lambda: ground.load > 0.2),
    ]
    for source, destination, criteria in transitions:
        event = f"{source} to {destination}"
        machine.add_transition(states[source], states[destination], event, criteria)
    return machine


def main() -> None:
    # The library would otherwise log several lines in each period, to a new file for each run.
    Logger(log_path=str(Path(__file__).parent / "logs"), file_name="controller").disabled = True
    shown_state = firmware().signal("state", labels=[*IMPEDANCES, BRAKED])
    actuators = {name: Actuator(name, gear_ratio=41.5) for name in ("knee", "ankle")}
    encoders = {name: Encoder(name) for name in actuators}
    cell, stop_button = Loadcell(), Switch("stop button")
    leg = Leg("leg", actuators, {**encoders, "loadcell": cell, "stop button": stop_button})

    with leg:
        leg.home()
        joints = [Joint(actuators[name], encoders[name]) for name in actuators]
        ground, lost_frames, is_braked = Ground(cell), 0, False
        with gait(ground) as machine:
            for _ in LockstepLoop(dt=1 / RATE_HZ):
                lost_frames = 0 if firmware().frame_valid else lost_frames + 1
                try:
                    leg.update()
                except ThermalLimitException:
                    is_braked = True
                is_braked |= any(
                    it.winding_temperature > MAX_WINDING_DEGC for it in actuators.values()
                )
                is_braked |= stop_button.is_pressed or lost_frames >= MAX_LOST_FRAMES
                # The drive's own loop runs on the motor's encoder, so only the brake is safe then.
                is_braked |= any([joint.has_lost_an_encoder() for joint in joints])
                if is_braked:
                    for actuator in actuators.values():
                        actuator.stop_motor()
                    shown_state.set(BRAKED)
                    continue
                ground.update()
                machine.update()
                assert machine.current_state
                state = machine.current_state.name
                of_knee, of_ankle = IMPEDANCES[state]
                # A knee that bent faster than its load leaves it would buckle.
                unloading = min(max(1.7 - ground.load, 0), 1) if state == "push-off" else 1
                joints[0].follow(of_knee, ground.pace * unloading)
                joints[1].follow(of_ankle, ground.pace)
                shown_state.set(state)


if __name__ == "__main__":
    main()
