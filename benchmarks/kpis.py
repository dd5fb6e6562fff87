"""Times `windlabel kpis` on 1,000 simulated turbines, 50,000 reports and 10 covariates."""

import csv
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.command_line import run
from benchmarks.simulated_fleet import covariates, simulate, windows

TURBINES = 1000
REPORTS = 50_000
COMPONENTS = ("MDA10", "MDA20", "MDK10", "MDK20", "MDK30", "MDL10", "MDL20", "MDV", "MDX10", "MDY", "MSE10")
CORRECTIVE, REPLACEMENT = "02-08-01", "02-09-09-01"


def write_inputs(folder: Path) -> None:
    random = np.random.default_rng(0)
    entry, end = (np.floor(ages * 365.25) for ages in windows(random, TURBINES))
    columns, effects = covariates(random, TURBINES)
    names = np.array([f"T{number:04}" for number in range(TURBINES)])
    commissioned = np.datetime64("2025-01-01") - end.astype(int)
    dates = {"observed_from": commissioned + entry.astype(int), "observed_to": commissioned + end.astype(int)}
    _write(folder / "fleet.csv", {"turbine": names, "commissioned": commissioned, **dates, **columns})

    # The simulated count is random, so there are some to spare.
    histories = simulate(random, entry / 365.25, end / 365.25, 1.3, 1.1 * REPORTS, effects, frailty=0.2)
    kept = random.choice(len(histories.ages), REPORTS, replace=False)
    turbines = histories.turbines[kept]
    failed = random.random(REPORTS) < 0.8
    reports = {
        "turbine": names[turbines],
        "date": commissioned[turbines] + (histories.ages[kept] * 365.25).astype(int),
        "component_code": random.choice(COMPONENTS, REPORTS),
        "maintenance_type_code": np.where(failed, CORRECTIVE, "02-08-02"),
        "measure_code": np.where(failed, REPLACEMENT, "02-09-01"),
    }
    _write(folder / "reports.csv", reports)


def _write(path: Path, columns: Mapping[str, ArrayLike]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(zip(*(np.asarray(values).astype(str) for values in columns.values()), strict=True))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder)
        options = "--turbine", "turbine", "--date", "date", "--fleet", folder / "fleet.csv", "--out", folder / "out"
        cost = run("kpis", folder / "reports.csv", *options)
    print(f"{TURBINES:,} turbines, {REPORTS:,} reports, 10 covariates: {cost.seconds:.0f} s, {cost.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
