import re

import pytest

from formwise._intake.names import evident_order, folder_names


def test_folders_are_safe_and_distinct():
    forms = [
        "A",
        "a",
        "../x",
        "..",
        "x",
        "index.html",
        "CON",
        "com1",
        "数学",
        "a b",
        "a/b",
        "z" * 300,
    ]
    folders = folder_names(forms)
    assert len({folder.lower() for folder in folders.values()}) == len(forms)
    assert all(re.fullmatch(r"[A-Za-z0-9][\w-]{0,59}", folder) for folder in folders.values())
    assert [form for form in forms if folders[form] == form] == ["A", "x"]
    assert all(folder_names([form])[form] == folders[form] for form in forms if form != "a")
    assert folder_names([folders["CON"]])[folders["CON"]] != folders["CON"]


@pytest.mark.parametrize(
    "order",
    [
        ["-1", "2", "2.25", "2.5", "10"],
        ["2025-12-01", "2026-01-15 09:00"],
        ["2025-12", "2026-01"],
        ["wave 2", "Wave 10"],
        ["test", "retest"],
        ["Pre-test", "Post-test", "follow up"],
    ],
)
def test_evident_orders(order):
    assert evident_order(order) == evident_order(order[::-1]) == order


@pytest.mark.parametrize(
    "names",
    [["fall", "spring"], ["03/04/2026", "04/03/2026"], ["1", "1.0"], ["fall 1", "spring 2"]],
)
def test_doubtful_orders_are_not_guessed(names):
    assert evident_order(names) is None
