"""The real data sets, cut into the parts that ``peer_values.json`` reports on."""

import pandas as pd

from tests.programmes import REAL_COLUMNS, real_programme
from tests.real_data import DATA, peer_values

PARTS = (
    *(("bfi", s) for s in ("agree", "conscientious", "extraversion", "neuroticism", "openness")),
    ("credential_exam", "all"),
    ("cz_matura", "all"),
    ("hci_retest", "test"),
    ("hci_retest", "retest"),
    ("orev_vocabulary", "A"),
    ("orev_vocabulary", "B"),
    ("sat12", "all"),
    ("spm_ls", "all"),
)


def part_programme(folder, data_set, part, cuts="single", **settings):
    """A programme for one part, with the peers' single or multi cuts: its path and the form."""
    peers = peer_values(data_set)["settings"]
    levels = {"cuts": [peers["single_cut"]] if cuts == "single" else peers["multi_cuts"]}
    own = {"levels": levels}
    if data_set == "bfi":
        folder.mkdir(parents=True, exist_ok=True)
        key = pd.read_csv(DATA / data_set / "key.csv")
        key[key["scale"] == part].to_csv(folder / "items.csv", index=False)
        own["items"] = "items.csv"
    if data_set == "hci_retest":
        order = [part, *({"test", "retest"} - {part})]
        own["columns"] = REAL_COLUMNS[data_set] | {"occasions": order}
    form = part if data_set == "orev_vocabulary" else "all"
    return real_programme(folder, data_set, **own | settings), form
