"""One small simulated administration, to be saved in every format and compared."""

import numpy as np
import pandas as pd

from formwise._analysis.scoring import score_form
from tests.forms import simulated_scores
from tests.programmes import load_forms, write_programme, write_toml

KEYS = dict(zip([f"Q{n}" for n in range(1, 9)], "BADCABDC", strict=True))
ITEMS = [["item", "type", "key"], *([name, "choice", key] for name, key in KEYS.items())]
SCORED_ITEMS = [["item", "type", "max"], *([name, "points", 1] for name in KEYS)]


def answers(examinees=40, seed=3):
    random = np.random.default_rng(seed)
    right = simulated_scores(examinees, (1,) * len(KEYS), seed)
    frame = pd.DataFrame({"person": [f"{n:03}" for n in range(examinees)]})
    frame["sex"] = random.choice(["f", "mâle"], examinees)
    for column, (name, key) in zip(right.T, KEYS.items(), strict=True):
        wrong = random.choice([letter for letter in "ABCD" if letter != key], examinees)
        frame[name] = np.where(random.random(examinees) < 0.08, "", np.where(column, key, wrong))
    frame.loc[1, ["Q7", "Q8"]] = ""
    return frame


def scores(frame):
    marked = {q: np.where(frame[q] == "", "", (frame[q] == key) * 1) for q, key in KEYS.items()}
    return frame.assign(**marked)


def plain(folder, frame, items=ITEMS, **settings):
    return load_forms(write_programme(folder / "plain", frame, items, **settings))["all"]


def form(folder, responses, **settings):
    return load_forms(write_toml(folder, {"responses": responses, **settings}))["all"]


def by_person(data):
    """Each examinee's total, groups and responses: all that the analysis is made from."""
    scored = score_form(data)
    totals = scored.in_file_order(scored.grid.scores[scored.totals])
    return {
        person: (
            totals[row],
            [str(group[row]) for group in data.sitting.groups.values()],
            [
                i.responses[c].label
                for i, c in zip(data.items, data.sitting.codes[row], strict=True)
            ],
        )
        for row, person in enumerate(data.sitting.persons["person"])
    }


def reasons(data):
    return data.excluded["reason"].value_counts().to_dict()
