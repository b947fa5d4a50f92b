"""Stand-ins for the hardware and the loop of the `opensourceleg` library.

Making the first of them puts the program on the rig's clock. Importing this changes nothing.
"""

try:
    import opensourceleg  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        'gaitrig.osl needs the opensourceleg library: install gaitrig with its extra, "[osl]"'
    ) from error

from ._actuator import Actuator
from ._loop import LockstepLoop
from ._rig import firmware
from ._sensors import IMU, Encoder, Loadcell, Switch

__all__ = ["IMU", "Actuator", "Encoder", "Loadcell", "LockstepLoop", "Switch", "firmware"]
