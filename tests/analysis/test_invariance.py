"""Restating a programme must leave each figure alone, or move it exactly as its unit says."""

import math
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests.random_programmes import KINDS, Programme, item_of, simulated_categories


def studied(formats, cuts, examinees=240):
    random = np.random.default_rng(5)
    items = [item_of(j, points, section="AB"[j % 2]) for j, points in enumerate(formats)]
    person, later = np.r_[0:examinees, 20:examinees], np.arange(2 * examinees - 20) >= examinees
    abilities = random.normal(size=examinees)[person] + 0.5 * later
    group = np.where(person % 5 < 3, "a", "b")
    people = pd.DataFrame({"person": person, "occasion": 1 + later, "group": group})
    budget = {"total": 900, "cost_weak": 10, "cost_able": 2, "model": "normal_ogive", "spread": 1}
    settings = {
        "columns": {"groups": ["group"], "occasion": "occasion"},
        "levels": {"cuts": cuts, "passing": "Level 3"},
        "scales": {kind: {"kind": kind} for kind in KINDS[::2]},
        "dif": {"minimum_focal": 50, "purify": True},
        "reliability": {"critical_points": {"group_sizes": [20], "replications": 100}},
        "precision": {
            "replicates": 100,
            "composites": {"sum": {"kind": "standard", "weights": {"A": 1, "B": 2}}},
        },
        "classification": {"replicates": 50, "max_degree": 12, "lengths": [20]},
        "sensitivity": {"permutations": 99},
        "passing": {"true_cut": 0.6, "loss_ratio": 2, "bayesian": {"prior_items": 4}}
        | {"referral": {"spread": 1}, "joint": {}, "budget": budget},
        "design": {"zone": [-0.3, 0.3], "length": 3},
    }
    return Programme(items, simulated_categories(random, items, abilities), people, settings)


PROGRAMMES = {
    "right_wrong": studied([(0, 1)] * 10, [3, 6]),
    "ratings": studied([(0, 1, 2, 3, 4)] * 5, [7, 12]),
    "mixed": studied([(0, 1)] * 4 + [(0, 1, 5)] * 2 + [(0, 1, 2)] * 2, [5, 11]),
}

# The first pattern that matches a figure's name gives its unit. Other figures have none.
UNITS = {
    "restated": r"composition\.weighted|options\.label|cuts\.stated",
    "item": r"^items\.(mean|minimum|maximum|options\.score)|irt\.items\.scores|strata\.points",
    "rest": r"mean_rest_score",
    "section": r"sections\.(mean|possible|true_cut)|joint\.\w+_profiles|contours\.points",
    "variance": r"raw\.\w+_(variance|term)|strata\.error_variance|error_variances"
    r"|anova\.\w+\.(component|mean_square|sum_of_squares)",
    "distance": r"(raw|headline|reliability|sections|groups|model)\.(sd|\w*sem)\b|sem\.raw"
    r"|dichotomous\.|loadings|(^items|strata)\.weight|item_sets\.points|groups\.mean\.se"
    r"|sittings\.(sds|\w*change)",
    "per_point": r"logistic\.(\w*slope|peak|local_sensitivity)",
    "score": r"\.raw(_range|_passing_score)?$|^scores\.raw\.(?!skew|kurt)|groups\.mean\."
    r"|(composition|headline)\.(minimum|maximum|mean)|raw\.(expected|true_score_intervals)"
    r"|^(passing|efficiency|headline).*\.(passing_score|\w*cuts|best_cut|cut|\w*scores|unrounded)$"
    r"|approximation|model\.mean|sittings\.means"
    r"|^sensitivity.*\.(best_cuts|mean|\w*midpoint|bands|\w*scores)$",
}


def leaves(value, path=()):
    """Each number, text or flag by its path, in which places in lists are integers."""
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {at: leaf for key, part in parts for at, leaf in leaves(part, (*path, key)).items()}


def name_of(path):
    return ".".join(key for key in path if isinstance(key, str))


def differences(found, expected, but="^$"):
    def same(first, second):
        if isinstance(first, float) and isinstance(second, float):
            return math.isclose(first, second, rel_tol=1e-7, abs_tol=1e-7)
        return first == second

    pairs = {at: (found.get(at, "absent"), expected.get(at, "absent")) for at in found | expected}
    unlike = {name_of(at): pair for at, pair in pairs.items() if not same(*pair)}
    return {name: pair for name, pair in unlike.items() if not re.search(but, name)}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return cache(lambda name: PROGRAMMES[name].results(tmp_path_factory.mktemp(name)))


@pytest.mark.parametrize(
    ("name", "weight", "shift"),
    [("right_wrong", 2, 3), ("ratings", 1, 1), ("mixed", Fraction(1, 3), -2)],
)
def test_other_weights_and_origins(tmp_path, original, name, weight, shift):
    programme, results = PROGRAMMES[name], original(name)
    items = [
        replace(item, weight=Fraction(weight), points=tuple(p + shift for p in item.points))
        for item in programme.items
    ]
    levels = programme.settings["levels"]
    cuts = [float(weight * (cut + len(items) * shift)) for cut in levels["cuts"]]
    found = replace(programme, items=items).but(levels=levels | {"cuts": cuts}).results(tmp_path)
    in_section = [section["items"] for section in results["reliability"]["subscores"]["sections"]]

    def moved(path, value):
        unit = next((u for u, names in UNITS.items() if re.search(names, name_of(path))), None)
        if not isinstance(value, float):
            return value
        if unit == "section":
            place = path[path.index("sections") + 1] if "sections" in path else path[-1]
            return weight * (value + in_section[place] * shift)
        return {
            "item": value + shift,
            "rest": weight * (value + (len(items) - 1) * shift),
            "score": weight * (value + len(items) * shift),
            "distance": weight * value,
            "variance": weight**2 * value,
            "per_point": value / weight,
        }.get(unit, value)

    expected = {path: moved(path, value) for path, value in leaves(results).items()}
    assert differences(leaves(found), expected, but=UNITS["restated"]) == {}


@pytest.mark.parametrize("name", ["right_wrong", "mixed"])
def test_shuffled_rows_and_columns_a_pretest_item_and_cuts_in_percent(tmp_path, original, name):
    programme, random = PROGRAMMES[name], np.random.default_rng(0)
    rows = random.permutation(len(programme.people))
    categories = programme.categories.iloc[rows, ::-1].reset_index(drop=True)
    levels, top = programme.settings["levels"], float(programme.raw[-1])
    found = Programme(
        [*programme.items, item_of("new", (0, "1/2", 1), status="pretest", section="C")],
        categories.assign(inew=random.integers(3, size=len(rows))),
        programme.people.iloc[rows],
        programme.settings
        | {"levels": levels | {"on": "percent", "cuts": [100 * c / top for c in levels["cuts"]]}},
    ).results(tmp_path)
    assert [found["items"].pop()["item"], found["dif"]["group"].pop()["item"]] == ["inew"] * 2
    stated = r"levels\.on|cuts\.stated|composition\.pretest"
    assert differences(leaves(found), leaves(original(name)), but=stated) == {}


def test_the_item_file_in_reverse(tmp_path, original):
    def by_name(results):
        lists = results["items"], results["irt"]["items"], results["dif"]["group"]
        return leaves([{entry["item"]: entry for entry in own} for own in lists])

    programme, results = PROGRAMMES["mixed"], original("mixed")
    found = replace(programme, items=programme.items[::-1]).results(tmp_path)
    assert differences(by_name(found), by_name(results)) == {}
    in_item_order = r"^(items|dif|design\.(items|left|selections)|irt\.items)|item_sets|strata|"
    in_item_order += r"models\.\w+\.(loadings|error_variances)|subscores|pairs\.items"
    # The simulation deals its random numbers to the items in turn.
    assert differences(leaves(found), leaves(results), f"{in_item_order}|critical_points") == {}


def test_renamed_groups_and_a_group_of_everyone(tmp_path, original):
    programme, results = PROGRAMMES["mixed"], original("mixed")
    people = programme.people.replace({"a": "z"}).assign(everyone="yes")
    columns = programme.settings["columns"] | {"groups": ["group", "everyone"]}
    found = replace(programme, people=people).but(columns=columns).results(tmp_path)
    (everyone,) = found["groups"].pop("everyone")["groups"]
    for index in "mean", "alpha", "consistency", "accuracy":
        assert everyone[index]["estimate"] == pytest.approx(results["headline"][index])
    assert everyone["sem"]["estimate"] == pytest.approx(results["reliability"]["sem"])

    found["groups"]["group"]["groups"].reverse()
    del found["dif"]["everyone"], found["dif_design"]["everyone"]
    renamed = {at: "z" if value == "a" else value for at, value in leaves(results).items()}
    # A group's name seeds its bootstrap.
    resampled = r"^groups.*(consistency|kappa|accuracy)\.(se|interval|statistic|p_value)"
    assert differences(leaves(found), renamed, but=resampled) == {}


@pytest.mark.parametrize("name", ["ratings", "mixed"])
def test_a_linear_scale_is_the_raw_score_in_other_units(tmp_path, original, name):
    programme, levels = PROGRAMMES[name], PROGRAMMES[name].settings["levels"]
    table = pd.DataFrame({"raw": programme.raw, "scale": [500 + 3 * r for r in programme.raw]})
    restated = replace(programme, files={"line.csv": table}).but(
        scales={"line": {"table": "line.csv"}},
        levels=levels | {"on": "line", "cuts": [500 + 3 * cut for cut in levels["cuts"]]},
        classification=programme.settings["classification"] | {"score": "stated"},
    )
    found = restated.results(tmp_path)
    for part in "classification", "retest", "headline", "passing":
        assert differences(leaves(found[part]), leaves(original(name)[part])) == {}

    def converted(path, value):
        figure = name_of(path)
        if not isinstance(value, float) or re.search(r"skew|kurt|reliab|squared|_mean", figure):
            return value
        if re.search("variance|term", figure):
            return 9 * value
        return 3 * value if re.search("sem|sd", figure) else 500 + 3 * value

    precision, reliability = found["precision"], found["reliability"]["scales"]
    tables = [found["scores"], precision["scales"], found["irt"]["scales"]]
    if name == "ratings":
        tables.append(precision["generalized"]["scales"])
    for scales in tables:
        expected = {at: converted(at, value) for at, value in leaves(scales["raw"]).items()}
        assert differences(leaves(scales["line"]), expected) == {}
    assert differences(leaves(reliability["line"]), leaves(reliability["raw"])) == {}


def test_the_studies_of_a_cut_agree_on_its_errors(original):
    efficiency, passing = (original("right_wrong")[study] for study in ("efficiency", "passing"))
    (cut,) = (c for c in passing["by_cut"] if c["passing_score"] == efficiency["passing_score"])
    for error in "false_positive", "false_negative":
        assert efficiency["cells"][error] == pytest.approx(cut[error])
    assert efficiency["losses"][0]["best_cut"] == passing["empirical_bayes"]["passing_score"]


def test_the_published_keys(original):
    results = leaves(original("right_wrong"))
    methods = "beta_binomial four_parameter_binomial four_parameter_compound livingston_lewis irt"
    indices = "consistency kappa accuracy false_positive false_negative"
    coefficients = "multinomial generalized_alpha generalized_beta"
    published = [
        *[("format_version",), ("examinees",), ("irt", "log_likelihood")],
        *[("scores", "raw", "mean"), ("scores", "raw", "sd"), ("reliability", "alpha", "estimate")],
        *[("items", 0, "mean"), ("items", 0, "item_rest_r"), ("dif", "group", 0, "odds_ratio")],
        *[("classification", m, i, "estimate") for m in methods.split() for i in indices.split()],
        *[
            ("reliability", "scales", scale, coefficient, "estimate")
            for scale in ("raw", "stanine")
            for coefficient in coefficients.split()
        ],
    ]
    assert [path for path in published if not isinstance(results.get(path), int | float)] == []
    texts = [("form",), ("items", 0, "item"), *(("dif", "group", 0, k) for k in ("item", "focal"))]
    assert [results[path] for path in texts] == ["all", "i0", "i0", "b"]
    assert isinstance(original("right_wrong")["items"][0]["flags"], list)
