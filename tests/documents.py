"""Simulated documents that use every kind of block."""

import math
import random

from formwise.report import _format as fmt
from formwise.report._blocks import (
    Bullet,
    Bullets,
    Card,
    Cards,
    Chapter,
    Document,
    Figure,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Table,
)
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.schemas._results.base import Unavailable

UNDEFINED = fmt.number(Unavailable(unavailable="Every examinee has the same score."))
SUPPRESSED = fmt.number(Unavailable(unavailable="The group is too small.", suppressed=True))
SENTENCE = "Scores on this simulated form are precise enough for decisions about examinees. "
FORMULA = "α = k/(k − 1) · (1 − Σσᵢ²/σₓ²); √(x̄ ± ρ̂ⱼₖ) ≤ ∑ ∏ ∫ τⁿ⁻¹ ≈ κ₀ ∈ ℝ ∞ → Φ⁻¹ ⌊χ²⌋ ∂ ′"


def distribution(top=60):
    scores = range(top + 1)
    fitted = [math.exp(-(((x / top - 0.62) / 0.17) ** 2) / 2) * 2.35 / top for x in scores]
    observed = [share * (1 + math.sin(7 * x) / 6) for x, share in enumerate(fitted)]
    series = (
        Series("bars", scores, observed, "Observed"),
        Series("line", scores, fitted, "Fitted", 1),
    )
    cuts = (
        Marker(top * 0.45, "Basic"),
        Marker(top * 0.7, "Proficient"),
        Marker(top * 0.74, "Advanced"),
    )
    return Chart(Axis("Raw score"), Axis("Examinees", percent=True), series, cuts)


def scatter(items=60):
    rng = random.Random(1)
    x, y = (
        [rng.uniform(0.2, 0.95) for _ in range(items)],
        [rng.gauss(0.3, 0.13) for _ in range(items)],
    )
    points = Series("points", x, y, names=[f"Item {i}" if r < 0.2 else "" for i, r in enumerate(y)])
    return Chart(
        Axis("Difficulty", 0, 1),
        Axis("Item-rest correlation"),
        (points,),
        (Marker(0.15, "Flag below 0.15", "y"),),
    )


def card(index, name=None):
    groups = range(1, 6)
    key = [0.2 + (0.1 + index % 6 / 100) * group for group in groups]
    curves = [Series("line", groups, key, "A", bold=True)]
    curves += [
        Series("line", groups, [(1 - p) * i / 6 for p in key], "ABCD"[i], i) for i in (1, 2, 3)
    ]
    chart = Chart(Axis("Score group"), Axis("", 0, 1, percent=True), tuple(curves))
    rows = [
        (o, fmt.count(412), fmt.percent(0.25), fmt.number(31.2), fmt.number(-0.12))
        for o in (*"ABCD", "Omitted")
    ]
    badges = (Bullet(name or "Possible wrong key", tone="alert"),) * (index % 5 == 0)
    return Card(
        f"item-{index}",
        name or f"Item {index}",
        "Key A, mean 0.62",
        fmt.cells(rows),
        chart,
        "Option curves",
        badges,
    )


def wide_table(columns=12, rows=30, name="Item"):
    titles = ("Item", *(f"Correlation number {i}" for i in range(1, columns)))
    body = [
        (f"{name}{r}", *(fmt.coefficient(math.sin(r * c + 1)) for c in range(1, columns)))
        for r in range(rows)
    ]
    return Table("wide", "Item statistics", titles, fmt.cells(body), ("A note.",), interactive=True)


def holding(*blocks, title="Title"):
    return Document(title=title, subtitle="Form A", chapters=(Chapter("only", "Only", blocks),))


def report(cards=8, paper="letter"):
    figures = [
        KeyFigure("Reliability (alpha)", fmt.coefficient(0.912), "95% interval 0.90 to 0.92")
    ] * 7
    summary = (
        Paragraph(SENTENCE * 3),
        KeyFigures((*figures, KeyFigure("Kappa", UNDEFINED))),
        *[Paragraph(SENTENCE * 3)] * 3,
        Figure("small", "Score distribution", "Scores peak near 37.", (distribution(),)),
        Heading("What needs attention"),
        Bullets(
            tuple(
                Bullet(SENTENCE * 2, f"Concern {i}.", ("alert", "caution", "plain")[i // 3])
                for i in range(7)
            )
        ),
    )
    missing = [("Zero", fmt.number(0)), ("Undefined", UNDEFINED), ("Suppressed", SUPPRESSED)]
    scores = (
        Paragraph(SENTENCE * 4),
        Figure("distribution", "Score distribution", "Scores peak near 37.", (distribution(),)),
        fmt.table("missing", "Three kinds of nothing", ("Kind", "Value"), missing),
        Heading("Items"),
        Paragraph(SENTENCE, "caution"),
        Figure("pair", "Two charts", "Two charts.", (scatter(), distribution(1000))),
        wide_table(),
    )
    conversion = [(fmt.score(x), fmt.count(200 + x), fmt.number(x / 9)) for x in range(101)]
    columns = ("Option", "Count", "Share", "Mean score", "Correlation")
    detail = (
        fmt.table("conversion", "Conversion", ("Raw score", "Scale score", "SEM"), conversion),
        Cards("options", "Options", "Item", columns, tuple(map(card, range(cards)))),
    )
    methods = (
        Heading("Alpha", 3),
        Paragraph(FORMULA, "formula"),
        Paragraph("Ελληνικά, Кириллица, Việt.", "reference"),
    )
    chapters = (
        Chapter("summary", "Summary", summary, "summary"),
        Chapter("scores", "Scores", scores),
        Chapter("detail", "Detail", detail, "appendix"),
        Chapter("methods", "Methods", methods, "appendix"),
    )
    return Document(
        title="Simulated examination",
        subtitle="Technical report, form A",
        chapters=chapters,
        footer="Simulated data",
        paper=paper,
    )
