"""Puts a program's `time` on the rig's clock."""

import sys
import threading
import time
from collections.abc import Callable

# So that a loop which waits by reading the clock comes to an end.
READING_TAKES_S = 1e-6


def replace_time(now_s: Callable[[], float], wait: Callable[[float], None]) -> None:
    """Only this thread's waiting moves the clock: another's would not repeat from run to run."""
    owner, real_sleep = threading.get_ident(), time.sleep

    def read_s() -> float:
        if threading.get_ident() == owner:
            wait(READING_TAKES_S)
        return now_s()

    def read_ns() -> int:
        return round(read_s() * 1e9)

    def sleep(duration_s: float) -> None:
        if not duration_s >= 0:
            raise ValueError(f"cannot sleep for {duration_s} s")
        (wait if threading.get_ident() == owner else real_sleep)(duration_s)

    stand_ins: dict[str, object] = {"sleep": sleep}
    for clock in ("time", "monotonic", "perf_counter"):
        stand_ins |= {clock: read_s, f"{clock}_ns": read_ns}
    by_original = {id(getattr(time, name)): stand_in for name, stand_in in stand_ins.items()}
    # `from time import sleep` has made copies. The standard library's own time-outs keep theirs.
    for name, module in list(sys.modules.items()):
        if name == "time" or name.partition(".")[0] not in sys.stdlib_module_names:
            names = getattr(module, "__dict__", {})
            for key, value in list(names.items()):
                if id(value) in by_original:
                    names[key] = by_original[id(value)]
