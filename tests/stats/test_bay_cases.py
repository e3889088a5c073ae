"""Every formula figure of Bay (1971), and a sample of the simulations.

All of the simulations: python -m validation.alpha_sampling
"""

import pytest

from tests.bay_cases import load_cases

CASES = load_cases()
SIMULATED = [case for case in CASES if case.simulated]


@pytest.mark.parametrize("method", sorted({case.method for case in CASES if not case.simulated}))
def test_formulas(method):
    assert {c.name: misses for c in CASES if c.method == method and (misses := c.misses())} == {}


@pytest.mark.parametrize("case", SIMULATED[::15] + SIMULATED[-1:], ids=lambda case: case.name)
def test_simulations(case):
    # Some of Bay's figures lie so near the edge that only a longer run can tell.
    assert not case.misses() or case.misses(times=500) == {}
