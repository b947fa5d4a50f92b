"""The stand-in for the library's actuators, with the units of its Dephy class: mA, mV and rad."""

import dataclasses
import math
from collections.abc import Callable

from opensourceleg.actuators.base import (
    CONTROL_MODE_CONFIGS,
    CONTROL_MODES,
    MOTOR_CONSTANTS,
    ActuatorBase,
)
from opensourceleg.math import ThermalModel

from ._rig import JOINTS, actuator_channels, rig
from ._sensors import Sample

# The actuator of the Open-Source Leg. The device's own torque constant replaces this one.
_CONSTANTS = MOTOR_CONSTANTS(
    MOTOR_COUNT_PER_REV=16384,
    NM_PER_AMP=0.1108,
    MAX_CASE_TEMPERATURE=80,
    MAX_WINDING_TEMPERATURE=110,
)
_MOTOR_DEG, _JOINT_DEG, _CURRENT_A, _CASE_DEGC, _SUPPLY_V = range(5)
_NO_RAW_GAINS = (
    "the rig's drives do not model gains in a drive's own units: "
    "use CONTROL_MODES.IMPEDANCE, with set_output_impedance"
)


class Actuator(ActuatorBase):
    """Takes the place of `DephyActuator`. The joint is the tag, unless it is given.

    `gear_ratio` is what the script believes, and by default the device's.
    """

    def __init__(
        self,
        tag: str,
        gear_ratio: float | None = None,
        frequency: int = 200,
        joint: str | None = None,
    ) -> None:
        joint = joint or tag
        if joint not in JOINTS:
            raise ValueError(f'"{joint}" is no joint: give joint="knee" or joint="ankle"')
        super().__init__(tag, gear_ratio or math.nan, _CONSTANTS, frequency)
        self._joint = rig().joint(joint)
        self._sample = Sample(actuator_channels(joint))
        self._heat: ThermalModel | None = None
        self._thermal_scale = 1.0
        # The joint's angle where the motor's encoder reads 0.
        self._origin_rad = 0.0
        self._motor_gains = (0.0, 0.0)
        self._motor_goal_rad: float | None = None

    def __repr__(self) -> str:
        return f"{self.tag}[gaitrig]"

    @property
    def _CONTROL_MODE_CONFIGS(self) -> CONTROL_MODE_CONFIGS:
        return CONTROL_MODE_CONFIGS()

    def start(self) -> None:
        self._sample.update()
        drive, values = self._joint.drive, self._sample.values
        if self._heat is None:
            if math.isnan(self._gear_ratio):
                self._gear_ratio = drive.gear_ratio
            if self.MOTOR_CONSTANTS is _CONSTANTS:
                nm_per_a = drive.torque_constant_nm_per_a
                self.MOTOR_CONSTANTS = dataclasses.replace(_CONSTANTS, NM_PER_AMP=nm_per_a)
            self._heat = ThermalModel(self.MOTOR_CONSTANTS, self.tag, values[_CASE_DEGC])
            self._origin_rad = math.radians(values[_JOINT_DEG] - values[_MOTOR_DEG])
        self._is_open = self._is_streaming = True
        self.set_control_mode(CONTROL_MODES.VOLTAGE)

    def stop(self) -> None:
        self.set_control_mode(CONTROL_MODES.IDLE)
        self._is_open = self._is_streaming = False

    def update(self) -> None:
        """Raises the library's `ThermalLimitException`, as its own actuators do."""
        if self._heat is None:
            raise RuntimeError(f"start the {self.tag} before updating it")
        if elapsed_s := self._sample.update():
            case_degc = self.case_temperature
            self._thermal_scale = self._heat.update(elapsed_s, self.motor_current, case_degc)

    def stop_motor(self) -> None:
        self._motor_goal_rad = None
        self._joint.brake()

    def set_control_mode(self, mode: CONTROL_MODES) -> None:
        if mode in (CONTROL_MODES.POSITION, CONTROL_MODES.VELOCITY):
            raise NotImplementedError(_NO_RAW_GAINS)
        if mode != self.mode:
            self.stop_motor()
            super().set_control_mode(mode)

    def home(
        self,
        homing_voltage: int = 2000,
        homing_frequency: int | None = None,
        homing_direction: int = -1,
        output_position_offset: float = 0.0,
        current_threshold: int = 5000,
        velocity_threshold: float = 0.001,
        callback: Callable[[], None] | None = None,
    ) -> None:
        """Makes `output_position` the joint's angle, without moving: the leg is being worn."""
        self.update()
        self.set_motor_zero_position(-self._origin_rad * self._joint.drive.gear_ratio)
        self._is_homed = True
        if callback:
            callback()

    def set_motor_voltage(self, value: float) -> None:
        self._joint.duty(value / max(self.battery_voltage, 1.0))

    def set_motor_current(self, value: float) -> None:
        self._joint.current(value / 1000)

    def set_motor_torque(self, value: float) -> None:
        self._joint.current(value / self.MOTOR_CONSTANTS.NM_PER_AMP)

    def set_output_torque(self, value: float) -> None:
        self.set_motor_torque(value / self.gear_ratio)

    def set_motor_position(self, value: float) -> None:
        self._motor_goal_rad = value + self.motor_zero_position
        self._send_impedance()

    def set_motor_impedance(self, k: float, b: float) -> None:
        """In Nm/rad and Nm·s/rad, at the motor."""
        if k < 0 or b < 0:
            raise ValueError(f"an impedance cannot be negative: k={k}, b={b}")
        self._motor_gains = (k, b)
        self._send_impedance()

    def set_output_impedance(self, k: float, b: float) -> None:
        """In Nm/rad and Nm·s/rad, at the joint."""
        self.set_motor_impedance(k / self.gear_ratio**2, b / self.gear_ratio**2)

    def _send_impedance(self) -> None:
        if self._motor_goal_rad is not None:
            ratio, (k, b) = self._joint.drive.gear_ratio, self._motor_gains
            equilibrium_rad = self._origin_rad + self._motor_goal_rad / ratio
            self._joint.impedance(k * ratio**2, b * ratio**2, equilibrium_rad)

    def set_current_gains(self, kp: float = 0, ki: float = 0, kd: float = 0, ff: float = 0) -> None:
        """Has no effect: the current loop is the device file's."""

    set_impedance_cc_pidf_gains = set_current_gains

    def set_position_gains(self, kp: float, ki: float, kd: float, ff: float) -> None:
        raise NotImplementedError(_NO_RAW_GAINS)

    def _set_impedance_gains(self, k: float, b: float) -> None:
        raise NotImplementedError(_NO_RAW_GAINS)

    def _at_motor_rad(self, at_joint_deg: float) -> float:
        return math.radians(at_joint_deg) * self._joint.drive.gear_ratio

    @property
    def motor_position(self) -> float:
        return self._at_motor_rad(self._sample.values[_MOTOR_DEG]) - self.motor_zero_position

    @property
    def motor_velocity(self) -> float:
        return self._at_motor_rad(self._sample.first_per_s)

    @property
    def motor_voltage(self) -> float:
        """Worked out from the current and the speed: no sensor measures it."""
        back_emf_mv = 1000 * self.MOTOR_CONSTANTS.NM_PER_AMP * self.motor_velocity
        return self.motor_current * self.MOTOR_CONSTANTS.REFERENCE_RESISTANCE + back_emf_mv

    @property
    def motor_current(self) -> float:
        return 1000 * self._sample.values[_CURRENT_A]

    @property
    def motor_torque(self) -> float:
        return self._sample.values[_CURRENT_A] * self.MOTOR_CONSTANTS.NM_PER_AMP

    @property
    def output_torque(self) -> float:
        return self.motor_torque * self.gear_ratio

    @property
    def battery_voltage(self) -> float:
        return 1000 * self._sample.values[_SUPPLY_V]

    @property
    def case_temperature(self) -> float:
        return self._sample.values[_CASE_DEGC]

    @property
    def winding_temperature(self) -> float:
        """The estimate of the library's thermal model."""
        return self._heat.winding_temperature if self._heat else math.nan

    @property
    def thermal_scaling_factor(self) -> float:
        return self._thermal_scale
