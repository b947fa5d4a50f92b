#!/usr/bin/env python3
"""Fit the modelled gaits to public recordings, and print src/model/fitted.toml.

usage: fit_gaits.py RECORDINGS > src/model/fitted.toml
needs: numpy, scipy, xlrd, openpyxl

A stride runs from one heel strike (phase 0) to the next (phase 1).
"""

import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import xlrd
from numpy.typing import NDArray
from scipy.signal import find_peaks

Curve = NDArray[np.floating[Any]]
Gait = dict[str, Curve]

PHASE = np.arange(100) / 100
# Columns of Bovi's adult means, and their rows in his table of parameters.
LEVEL_TASKS = [(30, 0), (33, 1), (36, 2), (39, 3), (42, 4)]
ASCENT_TASK, DESCENT_TASK = (51, 7), (54, 8)
SLOWEST_M_S, FASTEST_M_S = 0.5, 1.8
# A step counter needs the slowest walk to pass 1.2 g too. No recording here is that slow.
STRIKE_PEAK_G = 1.32
# The sole lies flat in this part of a stride of Bovi's slowest walk, in %.
SLOWEST_COLUMN, FLAT_FOOT = 33, slice(15, 25)

HEADER = """\
# Printed by fit_gaits.py. Do not edit.
#
# Fitted to the public recordings of: Bovi, Rabuffetti, Mazzoleni and Ferrarin 2011 (level angles,
# cadence, loads, moments); M. Pipino 2019 (thigh acceleration, shank gyroscope); the stair trials
# published with nimblephysics and AddBiomechanics (stair angles); Werling et al. (the stumble).
#
# foot_load_pct and the moments are sine series over stance, and the stumble's curves are sine
# series over one stride. The rest are Fourier series: the mean, then cosine and sine by harmonic.
format = 1
"""


def fourier_basis(harmonics: int) -> Curve:
    turns = [2 * np.pi * k * PHASE for k in range(1, harmonics + 1)]
    return np.column_stack([np.ones(100)] + [wave(t) for t in turns for wave in (np.cos, np.sin)])


def fourier(curve: Curve, harmonics: int) -> Curve:
    return np.linalg.lstsq(fourier_basis(harmonics), curve, rcond=None)[0]


def evaluate(series: Curve) -> Curve:
    return fourier_basis(len(series) // 2) @ series


def sines(curve: Curve, end: float, terms: int) -> Curve:
    inside = PHASE < end
    basis = np.sin(np.pi * np.outer(PHASE[inside] / end, np.arange(1, terms + 1)))
    return np.linalg.lstsq(basis, curve[inside], rcond=None)[0]


def stride(signal: Curve, start: float, end: float) -> Curve:
    """One stride, less the ramp that would keep its ends apart."""
    values = np.interp(np.linspace(start, end, 101), np.arange(len(signal)), signal)
    return values[:100] - float(values[100] - values[0]) * (PHASE - 0.5)


def rises(signal: Curve, level: float) -> Curve:
    return np.flatnonzero((signal[:-1] < level) & (signal[1:] >= level)) + 0.5


def bovi(book: xlrd.Book, task: tuple[int, int]) -> tuple[float, Gait]:
    """The speed and the gait of one task."""
    column, row = task

    def curve(sheet: str, block: int, column: int = column) -> Curve:
        first = 2 + 101 * block
        return np.array(book.sheet_by_name(sheet).col_values(column, first, first + 101))

    parameters = book.sheet_by_name("Parameters")
    cadence, stride_m = (parameters.cell_value(first + row, 11) for first in (12, 21))
    toe_off = book.sheet_by_name("Cycle Events").cell_value(5, 19 + 2 * row) / 100
    hip, knee, ankle = (curve("Joint Rotations", block) for block in (3, 6, 7))
    # Bovi's foot is a line through markers, 21 deg steeper than the sole: the shank's angle from
    # the vertical and the ankle's add up to that while the sole lies flat.
    slow_ankle, slow_shank = (curve("Joint Rotations", block, SLOWEST_COLUMN) for block in (7, 10))
    ankle -= np.mean((slow_ankle + slow_shank)[FLAT_FOOT])
    return stride_m * cadence / 120, {
        "cadence_per_min": np.array(cadence),
        "toe_off": np.array(toe_off),
        "hip_deg": fourier(stride(hip, 0, 100), 5),
        "knee_deg": fourier(stride(knee, 0, 100), 6),
        "ankle_deg": fourier(stride(ankle, 0, 100), 8),
        # The vertical force is in the second block, which the workbook calls medio-lateral.
        "foot_load_pct": sines(100 * curve("Ground Reaction Forces", 1)[:100], toe_off, 8),
        "knee_moment_nm_kg": sines(curve("Joint Moments", 2)[:100], toe_off, 6),
        "ankle_moment_nm_kg": sines(curve("Joint Moments", 4)[:100], toe_off, 8),
    }


def pipino(root: Path) -> tuple[float, Curve, Curve]:
    """Cadence, thigh acceleration and shank gyroscope, as means of the steady strides."""
    strides = []
    for path in sorted((root / "pipino").glob("*.xlsx")):
        names, *rows = openpyxl.load_workbook(path, read_only=True).worksheets[0].values
        column = dict(zip((name.strip() for name in names), np.array(rows, dtype=float).T))
        accel, gyro = column["Acc_read_x_3"] / 1e4, column["Gyro_read_z_2"] / 100
        contacts = rises(column["Ext2_1"], 0.15 * column["Ext2_1"].max())
        swings = find_peaks(gyro, height=250, distance=50)[0]
        strikes = [contacts[contacts > swing][0] for swing in swings]
        for start, end in pairwise(strikes):
            curves = (stride(signal, start, end) for signal in (accel, gyro))
            strides.append((12000 / (end - start), *curves))
    cadence, accel, gyro = (np.mean(values, axis=0) for values in zip(*strides))
    return float(cadence), accel, gyro


def shank_dps(gait: Gait) -> Curve:
    shank_deg = evaluate(gait["hip_deg"]) - evaluate(gait["knee_deg"])
    return (np.roll(shank_deg, -1) - np.roll(shank_deg, 1)) * 50 * gait["cadence_per_min"] / 120


def gyroscope(real: Curve, slowing: float, gait: Gait) -> Curve:
    """The real curve, with the peak and the toe-off dip of this gait's own shank."""
    own = shank_dps(gait)
    strike = PHASE[np.argmin(real[:20])]
    real_lift, own_lift = (PHASE[30 + np.argmin(curve[30:80])] for curve in (real, own))
    # The dip after heel strike is an impact, so it keeps its delay in time.
    retimed = np.interp(PHASE, [0, strike / slowing, own_lift, 1], [0, strike, real_lift, 1])
    shape = np.interp(retimed, PHASE, real, period=1)
    shape -= shape.mean()
    return fourier(shape * own.max() / shape.max(), 10)


def strike_jolt(accel: Curve) -> Curve:
    """Four harmonics smooth the heel strike's impact away: this puts a part of it back."""
    return np.asarray((STRIKE_PEAK_G - accel[0]) * np.cos(np.pi * PHASE) ** 8)


def level(root: Path, book: xlrd.Book) -> tuple[Gait, Gait, float]:
    """The slowest and the fastest walk, on a line through the five, and the cadence's exponent."""
    speeds, gaits = zip(*(bovi(book, task) for task in LEVEL_TASKS))
    cadences = [gait["cadence_per_min"] for gait in gaits]
    exponent, log_cadence = np.polyfit(np.log(speeds), np.log(cadences), 1)
    imu_cadence, accel, gyro = pipino(root)
    ends, accels = [], []
    for speed in (SLOWEST_M_S, FASTEST_M_S):
        lines = {name: np.polyfit(speeds, [g[name] for g in gaits], 1) for name in gaits[0]}
        gait = {name: np.polyval(line, speed) for name, line in lines.items()}
        gait["cadence_per_min"] = np.exp(log_cadence) * speed**exponent
        slowing = imu_cadence / float(gait["cadence_per_min"])
        ends.append(gait | {"shank_gyro_dps": gyroscope(gyro, slowing, gait)})
        accels.append(1 + (evaluate(fourier(accel, 4)) - 1) / slowing)
    for gait, curve in zip(ends, accels):
        gait["thigh_accel_g"] = fourier(curve + strike_jolt(accels[0]), 4)
    return ends[0], ends[1], exponent


def stairs(path: Path, gait: Gait, slowest: Gait) -> Gait:
    """Bovi's stair strides begin or end on the level, so the angles come from a flight's middle."""
    lines = path.read_text().splitlines()
    names = lines[3].split()[2:]
    rows = np.array([line.split() for line in lines[5:] if line.strip()], dtype=float)
    marker = {name: rows[:, 2 + 3 * i : 5 + 3 * i] for i, name in enumerate(names)}
    strides = []
    for side in "LR":
        hip = 0.75 * marker[side + "ASI"] + 0.25 * marker[side + "PSI"] - [0, 0.08, 0]
        limbs = (marker[side + "KNE"] - hip, marker[side + "ANK"] - marker[side + "KNE"])
        thigh, shank = (np.degrees(np.arctan2(limb[:, 0], -limb[:, 1])) for limb in limbs)
        foot = marker[side + "TOE"] - marker[side + "HEE"]
        pitch = np.degrees(np.arctan2(foot[:, 1], foot[:, 0]))
        # The heel is lowest where the sole lies flat.
        ankle = pitch - np.percentile(pitch, 80) - shank
        toe_m_s = 100 * np.linalg.norm(np.gradient(marker[side + "TOE"], axis=0), axis=1)
        strikes, lifts = rises(-toe_m_s, -0.45), rises(toe_m_s, 0.45)
        for start, end in pairwise(strikes):
            # Only strides whose swing clears a stair, as did the swing before.
            knee = thigh - shank
            if (
                end - start > 100
                and min(knee[: int(start)].max(), knee[int(start) : int(end)].max()) > 84
            ):
                toe_off = (lifts[lifts > start + 50][0] - start) / (end - start)
                strides.append((toe_off, *(stride(it, start, end) for it in (thigh, knee, ankle))))
    toe_off, hip_deg, knee_deg, ankle_deg = (np.mean(values, axis=0) for values in zip(*strides))
    gait = gait | {
        "toe_off": toe_off,
        "hip_deg": fourier(hip_deg, 5),
        "knee_deg": fourier(knee_deg, 6),
        "ankle_deg": fourier(ankle_deg, 8),
    }
    # No recording here has an IMU on stairs: a slow walk's jolts, on this thigh's share of gravity.
    gravity, level_gravity = (np.cos(np.radians(evaluate(g["hip_deg"]))) for g in (gait, slowest))
    accel = evaluate(slowest["thigh_accel_g"]) - level_gravity + gravity
    return gait | {
        "shank_gyro_dps": fourier(shank_dps(gait), 6),
        "thigh_accel_g": fourier(accel + strike_jolt(accel), 4),
    }


def stumble(root: Path) -> Gait:
    """How the most disturbed stride differs from the median one."""
    table = np.genfromtxt(root / "stanford/S01DE510_results_ik.mot", skip_header=10, names=True)
    ankle_ahead = sum(
        np.sin(np.radians(table["hip_flexion_r"] - k * table["knee_angle_r"])) for k in (0, 1)
    )
    strikes = find_peaks(ankle_ahead, prominence=0.3)[0]
    columns = {
        "sound_hip_deg": "hip_flexion_l",
        "sound_knee_deg": "knee_angle_l",
        "hip_deg": "hip_flexion_r",
        "knee_deg": "knee_angle_r",
        "ankle_deg": "ankle_angle_r",
    }
    strides = np.array(
        [[stride(table[c], *ends) for c in columns.values()] for ends in pairwise(strikes)]
    )
    changes = strides - np.median(strides, axis=0)
    worst = np.argmax(np.abs(changes).sum(axis=(1, 2)))
    pace = np.median(np.diff(strikes)) / np.diff(strikes)[worst]
    return {"pace": pace} | {
        name: sines(change, 1, 6) for name, change in zip(columns, changes[worst])
    }


def show(name: str, gait: Gait) -> None:
    print(f"\n[{name}]")
    for key, value in gait.items():
        print(f"{key} = {(np.round(value, 3) + 0.0).tolist()}")


def main(root: Path) -> None:
    book = xlrd.open_workbook(root / "bovi/mmc3.xls")
    slowest, fastest, exponent = level(root, book)
    print(f"{HEADER}cadence_exponent = {exponent:.3f}")
    show("slowest_walk", slowest)
    show("fastest_walk", fastest)
    show(
        "stair_ascent",
        stairs(root / "leuven/markers_StairUp3.trc", bovi(book, ASCENT_TASK)[1], slowest),
    )
    show(
        "stair_descent",
        stairs(root / "leuven/stairdown_markers.trc", bovi(book, DESCENT_TASK)[1], slowest),
    )
    show("stumble", stumble(root))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
