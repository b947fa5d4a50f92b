"""Evaluates STL formulas on an exported trace with RTAMT, for `cargo xtask bench`.

usage: rtamt_margins.py TRACE.csv FORMULA...
Prints JSON: each formula's robustness, and the processor seconds that RTAMT's evaluation alone took.
"""

import csv
import json
import sys
import time

import rtamt

COLUMNS: dict[str, str] = {"angle": "knee angle", "reference": "knee reference", "current": "motor current"}


def read(path: str) -> dict[str, list[float]]:
    with open(path, newline="", encoding="utf-8") as file:
        rows = csv.reader(file)
        headings = [heading.replace("_", " ") for heading in next(rows)]
        places = {name: next(at for at, it in enumerate(headings) if it.startswith(start)) for name, start in COLUMNS.items()}
        table = list(rows)
    data = {name: [float(row[place]) for row in table] for name, place in places.items()}
    return {"time": [float(tick) for tick in range(len(table))], **data}


def evaluate(formula: str, data: dict[str, list[float]]) -> tuple[float, float]:
    specification = rtamt.StlDiscreteTimeOfflineSpecification()
    for name in COLUMNS:
        specification.declare_var(name, "float")
    specification.spec = formula
    specification.parse()
    started_s = time.process_time()
    robustness = specification.evaluate(data)[0][1]
    return robustness, time.process_time() - started_s


def main(path: str, formulas: list[str]) -> None:
    data = read(path)
    results = [evaluate(formula, data) for formula in formulas]
    print(json.dumps({"margins": [margin for margin, _ in results], "seconds": sum(taken_s for _, taken_s in results)}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
