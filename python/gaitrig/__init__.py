"""Write firmware in Python, for `gaitrig run --firmware controller.py`.

import gaitrig

firmware = gaitrig.Firmware("spring")
angle = firmware.input("ankle encoder", "rad")
ankle = firmware.joint("ankle")

for time_s in firmware.ticks():
    ankle.torque(-300 * angle.value)
"""

from ._declared import Drive, Input, Joint, Parameter, Signal
from ._firmware import Firmware
from ._wire import LinkError

__all__ = ["Drive", "Firmware", "Input", "Joint", "LinkError", "Parameter", "Signal"]
