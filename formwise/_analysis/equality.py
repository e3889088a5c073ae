"""Whether separate sets of examinees, such as groups or forms, share the value of an index."""

from collections.abc import Mapping, Sequence

import numpy as np

from formwise._analysis.state import attempt
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.groups import EqualityTest, FormsTest
from formwise.schemas._results.headline import Headline
from formwise.stats.alpha_inference import AlphaTest, compare_alphas
from formwise.stats.index_tests import Homogeneity, homogeneity_test


def equality_test(index: str, estimates: Sequence[Estimate]) -> EqualityTest | Unavailable:
    usable = [(e.estimate, e.se) for e in estimates if isinstance(e, Est) and e.se]
    if len(usable) < 2:
        return Unavailable(unavailable="Fewer than two groups have a standard error.")
    values, errors = np.array(usable).T
    if index == "alpha":
        test: AlphaTest | Homogeneity | Unavailable = attempt(compare_alphas, values, errors)
    else:
        test = attempt(homogeneity_test, values, errors)
    if isinstance(test, Unavailable):
        return test
    return EqualityTest(
        statistic=test.statistic, degrees_of_freedom=[len(usable) - 1], p_value=test.p_value
    )


def compare_forms(headlines: Mapping[str, Headline]) -> dict[str, FormsTest]:
    """Test alpha and pass/fail consistency among the forms that have a standard error for them."""
    tests = {}
    for index in "alpha", "consistency":
        estimates = {
            form: Est(estimate=value, se=se)
            for form, own in headlines.items()
            if isinstance(value := getattr(own, index), float)
            and (se := getattr(own, f"{index}_se"))
            # Agreement over all levels is another quantity, and depends on their number.
            and (index == "alpha" or own.passing_score is not None)
        }
        test = equality_test(index, list(estimates.values()))
        if isinstance(test, EqualityTest):
            tests[index] = FormsTest(forms=list(estimates), **test.model_dump())
    return tests
