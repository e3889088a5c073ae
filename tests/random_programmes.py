"""Seeded, simulated programmes of every shape, for tests of the analysis as a whole."""

import json
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
import pandas as pd

from formwise._data.grid import ScoreGrid
from formwise._data.items import Item
from tests.forms import analyse
from tests.programmes import load_forms, write_programme

FORMATS = [(0, 1), (0, 1, 2), (1, 2, 3, 4, 5), (-1, 0, 1), (0, 1, 5), (0, "1/2", 2), (-2, 3)]
KINDS = ["stanine", "percentile_rank", "standard", "normalized"]


@dataclass
class Programme:
    items: list[Item]
    categories: pd.DataFrame
    """A column for each item, holding an index into its points."""
    people: pd.DataFrame
    """The columns of the response file that are not items."""
    settings: dict
    files: dict = field(default_factory=dict)

    @property
    def raw(self):
        grid = ScoreGrid.of(self.items)
        return [grid.score(int(point)) for point in np.flatnonzero(grid.possible)]

    def analysed(self, folder):
        items = pd.DataFrame(
            {
                "item": item.name,
                "type": item.type,
                "points": "|".join(map(str, item.points)),
                "weight": str(item.weight),
                "reverse": "yes" if item.reverse else "",
                "section": item.section,
                "status": item.status,
            }
            for item in self.items
        )
        points = {item.name: np.array([str(p) for p in item.points]) for item in self.items}
        scores = pd.DataFrame({name: points[name][own] for name, own in self.categories.items()})
        responses = pd.concat([self.people.reset_index(drop=True), scores], axis=1)
        path = write_programme(folder, responses, items, files=self.files, **self.settings)
        return analyse(load_forms(path)["all"])

    def results(self, folder):
        return json.loads(self.analysed(folder).results.to_json())

    def but(self, **settings):
        return replace(self, settings=self.settings | settings)


def item_of(number, points, type="points", **rest):
    points = tuple(map(Fraction, points))
    return Item(name=f"i{number}", type=type, points=points, responses=(), **rest)


def simulated_categories(random, items, abilities, shift=0.0, slope=1.2):
    """One trait, and a little that each section has to itself."""
    own = {s: random.normal(size=len(abilities)) for s in dict.fromkeys(i.section for i in items)}
    columns = {}
    for item in items:
        logits = slope * (abilities + 0.7 * own[item.section]) + shift - random.normal(0, 0.8)
        chances = 1 / (1 + np.exp(logits if item.reverse else -logits))
        columns[item.name] = random.binomial(len(item.points) - 1, chances)
    return pd.DataFrame(columns)


def random_programme(seed, *, most_examinees=3000, most_items=200):
    dice = _Dice(seed)
    examinees = min(
        dice.pick([1, 2, 3, 4, 5, 8, 12, 21, 35, 60, 60, 150, 150, 400, 3000]), most_examinees
    )
    items = _items(
        dice,
        min(dice.pick([1, 2, 2, 3, 3, 4, 5, 6, 8, 8, 12, 12, 20, 20, 40, 40, 200]), most_items),
    )
    people = _people(dice, examinees)
    programme = Programme(items, _responses(dice, items, people), people, {})
    settings = programme.settings
    settings["columns"] = {"groups": [name for name in ("few", "many") if name in people]}
    if "occasion" in people:
        settings["columns"]["occasion"] = "occasion"
    for add in _add_scales, _add_levels, _add_methods, _add_studies:
        add(dice, programme)
    return programme


class _Dice:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def pick(self, options):
        return options[self.random.integers(len(options))]

    def chance(self, share):
        return bool(self.random.random() < share)

    def some(self, **options):
        """About half of those settings, each with one of its values."""
        return {name: self.pick(values) for name, values in options.items() if self.chance(0.5)}


def _items(dice, count):
    formats = [dice.pick([(0, 1)] * 5 + FORMATS) for _ in range(dice.pick([1, 1, 1, 2, 3]))]
    weights = dice.pick([[1]] * 5 + [[2], ["1/3"], [1, 2], ["1/2", "1/3", "1.25"]])
    sections = dice.pick([[None], [None], ["A"], ["A", "B"], ["A", "B"], ["A", "B", "C", None]])
    items = []
    for number in range(count):
        points = dice.pick(formats)
        rating = len(points) == 5
        items.append(
            item_of(
                number,
                points,
                type="rating" if rating else "points",
                weight=Fraction(dice.pick(weights)),
                reverse=rating and dice.chance(0.2),
                section=dice.pick(sections),
                status="pretest" if number and dice.chance(0.06) else "scored",
            )
        )
    return items


def _people(dice, examinees):
    person = np.arange(examinees)
    people = pd.DataFrame({"person": person})
    if dice.chance(0.3):
        later = person[: dice.pick([1, 2, examinees // 2 + 1, examinees])]
        people = pd.DataFrame({"person": [*person, *(later + dice.pick([0, 0, 1, examinees]))]})
        people["occasion"] = np.where(people.index < examinees, 1, 2)
    if dice.chance(0.6):
        shares = dice.pick([(0.5, 0.5, 0, 0), (0.6, 0.36, 0.02, 0.02), (1, 0, 0, 0)])
        people["few"] = dice.random.choice(["a", "b", "c", ""], len(people), p=shares)
    if dice.chance(0.2):
        people["many"] = dice.random.integers(dice.pick([4, 70]), size=len(people))
    return people


def _responses(dice, items, people):
    abilities = dice.random.normal(size=people["person"].max() + 1)[people["person"]]
    shift, slope = dice.pick([0, 0, 0, 0, 4, -4, 7, 40]), dice.pick([1.2, 1.2, 1.2, 0, 0.3, 30])
    categories = simulated_categories(dice.random, items, abilities, shift, slope)
    tops = {item.name: len(item.points) - 1 for item in items}
    for fault in "constant", "copied", "opposed":
        for name in list(tops)[1 :: dice.pick([1, 2, 50])] if dice.chance(0.12) else ():
            first = np.minimum(categories["i0"], tops[name])
            categories[name] = {"constant": 0, "copied": first, "opposed": tops[name] - first}[
                fault
            ]
    return categories


def _add_scales(dice, programme):
    scales = {kind: {"kind": kind} for kind in KINDS if dice.chance(0.3)}
    raw = programme.raw
    line = np.array(raw, float)
    tables = {
        "linear": 100 + 3 * line,
        "falling": -line,
        "coarse": np.arange(len(raw)) // 3,
        "wavy": dice.random.integers(5, size=len(raw)),
        "constant": np.full(len(raw), 7),
        "theta": line**3,  # the name of a column that the analysis writes as well
    }
    for name, values in tables.items():
        if dice.chance(0.2):
            scales[name] = {"table": f"{name}.csv"}
            programme.files[f"{name}.csv"] = pd.DataFrame({"raw": map(str, raw), "scale": values})
    programme.settings["scales"] = scales


def _add_levels(dice, programme):
    if dice.chance(0.15):
        return
    raw, scales = np.array(programme.raw, float), programme.settings["scales"]
    on = dice.pick(["raw", "percent", *(s for s in ("linear", "coarse", "theta") if s in scales)])
    if on in scales:
        values = np.unique(programme.files[f"{on}.csv"]["scale"])
    else:
        values = raw if on == "raw" else 100 * (raw - raw[0]) / np.ptp(raw)
    if len(values) < 2:
        return
    places = [1, len(values) - 1, *[len(values) // 2] * 2, *dice.random.integers(1, len(values), 3)]
    chosen = sorted({dice.pick(places) for _ in range(dice.pick([1, 1, 2, 4]))})
    short = dice.pick([1e-7, 0.5])
    cuts = [float(values[at] - short * (values[at] - values[at - 1])) for at in chosen]
    levels = programme.settings["levels"] = {"cuts": cuts, "on": on}
    if len(cuts) > 1 and dice.chance(0.5):
        levels["passing"] = "Level 2"
    if dice.chance(0.2):
        levels["true_cuts"] = np.sort(dice.random.uniform(0.01, 0.99, len(cuts))).tolist()


def _sections(programme):
    return sorted({i.section for i in programme.items if i.section and i.status == "scored"})


def _add_methods(dice, programme):
    settings, sections = programme.settings, _sections(programme)
    settings["confidence"] = dice.pick([0.95, 0.95, 0.5, 0.999])
    settings["irt"] = {"model": dice.pick(["2pl", "2pl", "rasch", "none"])}
    settings["flags"] = dice.some(small_group=[0, 2])
    settings["privacy"] = dice.some(minimum_group=[1, 2], minimum_cell=[0, 1])
    settings["dif"] = dice.some(minimum_focal=[2], minimum_reference=[2], purify=[True])
    settings["reliability"] = dice.some(coefficient=["alpha", "stratified_alpha", "omega"])
    if dice.chance(0.3):
        settings["reliability"]["critical_points"] = {"group_sizes": [6, 20], "replications": 100}
        settings["reliability"]["critical_points"] |= dice.some(
            model=["parallel", "tau_equivalent", "congeneric", "multi_factor", "normal_ogive"],
            true_shape=["exponential", "uniform"],
        )
    precision = settings["precision"] = {"replicates": dice.pick([0, 100])}
    precision |= dice.some(interval=["normal"], superseded_alpha=[True])
    precision |= dice.pick([{}, {}, {"route": "mean"}, {"route": "data_free"}, {"degree": 9}])
    if sections:
        precision |= dice.some(strata=["content", "both"])
    if len(sections) > 1 and dice.chance(0.5):
        weights = dict(zip(sections, (1, 2.5, 1), strict=False))
        precision["composites"] = {"sum": {"kind": dice.pick(KINDS), "weights": weights}}
    settings["classification"] = {"replicates": dice.pick([0, 50]), "max_degree": 30} | dice.some(
        method=["beta_binomial", "bernstein", "irt", "irt_rudner", "livingston_lewis_adjusted"],
        score=["stated"],
        reliability=["multinomial", "generalized_alpha", 0.01, 0.9, 0.9999],
        midpoint_cuts=[True],
        parameters=[2],
        estimator=["maximum_likelihood"],
        lengths=[[2], [10, 100]],
    )


def _add_studies(dice, programme):
    settings = programme.settings
    if "few" in programme.people and dice.chance(0.5):
        settings["sensitivity"] = {"column": "few", "uninstructed": "a", "instructed": "b"}
    if "sensitivity" in settings or "occasion" in programme.people:
        settings.setdefault("sensitivity", {})["permutations"] = 99
    if dice.chance(0.4):
        return
    cut = dice.pick([0.6, 0.6, 0.02, 0.98])
    zone = [cut - 0.01, cut + 0.01]
    budget = {"cost_weak": 10, "cost_able": dice.pick([0, 10]), "spread": 0.5}
    budget |= {"total": dice.pick([0, 100, 1e9]), "model": dice.pick(["step", "normal_ogive"])}
    passing = settings["passing"] = {"true_cut": cut, "loss_ratio": dice.pick([1, 0.5, 0.01, 100])}
    passing |= dice.some(
        reliability=[0.01, 0.8],
        minimax=[{"indifference_zone": zone}, {"exponents": [1, 2]}, {"options": 4}],
        bayesian=[{"prior_items": 5}],
        referral=[{"spread": 0}, {"spread": 1}, {"outcomes": "outcomes.csv"}],
        joint=[{}],
        angoff=[{"ratings": "angoff.csv"}],
        budget=[budget],
    )
    raw = programme.raw[:: dice.pick([1, 3])]
    programme.files["outcomes.csv"] = pd.DataFrame(
        {"score": map(str, raw), "examinees": 9}
        | {"successes": dice.random.binomial(9, np.linspace(0, 1, len(raw)) ** dice.pick([0, 1]))}
    )
    programme.files["angoff.csv"] = [("judge", "item", "rating")] + [
        (f"J{judge}", item.name, dice.pick([0, 0.5, 1] if len(item.points) == 2 else item.points))
        for judge in range(dice.pick([1, 2, 5]))
        for item in programme.items
    ]
    settings["efficiency"] = dice.some(powers=[[0.5, 3]], referral_slope=[0.1, 50])
    if dice.chance(0.3) and len(programme.items) <= 20:
        settings["design"] = {"zone": dice.pick([[-0.3, 0.3], [4, 5]])}
        settings["design"] |= dice.some(length=[1, 3], target=[0.5, 0.99], ogive_slopes=[[2, 3]])
