"""Write this folder's simulated tables: ``python simulate.py [FOLDER]``."""

import csv
import sys
from pathlib import Path

import numpy as np
from scipy.special import expit, ndtr

EXAMINEES, UNINSTRUCTED = 500, 120
SECTIONS, PER_SECTION = ("Number", "Geometry"), 15
OPTIONS = "ABCD"
BORDERLINE = -0.1  # the ability that the simulated judges have in mind


def simulate():
    random = np.random.default_rng(7)
    count = len(SECTIONS) * PER_SECTION
    names = [f"Q{number:02}" for number in range(1, count + 1)]
    section = np.arange(count) // PER_SECTION
    slopes, difficulties = random.uniform(0.9, 1.9, count), random.normal(-0.6, 0.6, count)
    keys = random.integers(len(OPTIONS), size=count)

    # Each section has a trait of its own, or there would be nothing to decide jointly.
    taught = random.permutation(EXAMINEES) >= UNINSTRUCTED
    traits = random.multivariate_normal([0, 0], [[0.8, 0.45], [0.45, 0.8]], EXAMINEES)
    traits += np.where(taught, 0.45, -0.8)[:, None]
    right = random.random((EXAMINEES, count)) < expit(slopes * (traits[:, section] - difficulties))
    marks = (keys + ~right * random.integers(1, len(OPTIONS), right.shape)) % len(OPTIONS)
    totals = right.sum(axis=1)
    succeeded = random.random(EXAMINEES) < ndtr((traits.mean(axis=1) + 0.1) / 0.7)

    borderline = expit(slopes * (BORDERLINE - difficulties))
    nedelsky, angoff = [], []
    for number in range(1, 11):
        judge, panel, severity = f"J{number}", "AB"[number > 5], random.normal(0, 0.06)
        achievement = min(count, round(26 + 20 * severity + random.normal(0, 1.5)))
        for name, key, chance in zip(names, keys, borderline + severity, strict=True):
            rating = np.clip(round((chance + random.normal(0, 0.1)) * 20) / 20, 0.05, 0.95)
            angoff.append([judge, panel, name, rating])
            for option in OPTIONS.replace(OPTIONS[key], ""):
                verdict = "yes" if random.random() < chance + 0.08 else "no"
                # Panel B uses the version with a third category.
                if panel == "B" and random.random() < 0.1:
                    verdict = "undecided"
                nedelsky.append([judge, panel, achievement, name, option, verdict])

    bank = zip(random.uniform(0.6, 2.0, 40), random.normal(-0.2, 0.9, 40), strict=True)
    return {
        "items.csv": [
            ["item", "type", "key", "min", "max", "options", "section"],
            *(
                [name, "choice", OPTIONS[key], 0, 1, "|".join(OPTIONS), SECTIONS[place]]
                for name, key, place in zip(names, keys, section, strict=True)
            ),
        ],
        "responses.csv": [
            ["person", "instructed", *names],
            *(
                [f"{row + 1:04}", "yes" if taught[row] else "no", *(OPTIONS[m] for m in marks[row])]
                for row in range(EXAMINEES)
            ),
        ],
        "frequencies.csv": [
            ["score", "count"],
            *enumerate(np.bincount(totals, minlength=count + 1)),
        ],
        "referral.csv": [
            ["score", "examinees", "successes"],
            *([x, (totals == x).sum(), succeeded[totals == x].sum()] for x in np.unique(totals)),
        ],
        "nedelsky.csv": [
            ["judge", "panel", "achievement", "item", "option", "rejected"],
            *nedelsky,
        ],
        "angoff.csv": [["judge", "panel", "item", "rating"], *angoff],
        "bank.csv": [
            ["item", "a", "b"],
            *([f"B{n:02}", f"{a:.2f}", f"{b:.2f}"] for n, (a, b) in enumerate(bank, 1)),
        ],
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, rows in simulate().items():
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
