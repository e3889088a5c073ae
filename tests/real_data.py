"""Real data sets with other programs' results. They lie beside the checkout and are optional."""

import json
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
DATA_SETS = (
    "bfi",
    "credential_exam",
    "cz_matura",
    "hci_retest",
    "orev_vocabulary",
    "sat12",
    "spm_ls",
)

needs_real_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="the real data sets are not in ../shared/data"
)


def peer_values(data_set):
    return json.loads((DATA / data_set / "peer_values.json").read_text(encoding="utf-8"))
