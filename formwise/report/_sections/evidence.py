"""A checklist of the evidence that reviewers ask for, and where this report gives it."""

from collections.abc import Mapping

from formwise.report import _format as fmt
from formwise.report._blocks import Cell, Chapter, Paragraph
from formwise.report._section import Context, Section
from formwise.schemas._results import FormResults
from formwise.schemas._results.base import Unavailable

# What is asked for, the section that gives it, and what that section needs.
_FROM_RESPONSES = (
    ("Who was tested, and who was left out", "sample", ""),
    ("Score distributions and results by level", "scores", ""),
    ("Reliability and SEM of each reported score", "reliability", "scores that vary"),
    ("Reliability and correlations of section scores", "subscores", "sections in the item file"),
    ("Conditional SEM, including at each cut", "precision", "several items"),
    ("Consistency and accuracy of decisions", "classification", "cut scores and a model that fits"),
    ("Agreement between two sittings", "retest", "a second occasion"),
    ("Item difficulty, discrimination and flags", "items", ""),
    ("Model fit and dimensionality", "irt", "an item response model"),
    ("Results and reliability by group", "groups", "groups large enough to show"),
    ("Differential item functioning", "dif", "two large enough groups"),
    ("Consequences of the passing score", "passing", "the programme's policy inputs"),
)
_FROM_ELSEWHERE = (
    ("The items match the intended content", "Job or curriculum analysis; alignment study"),
    ("The cuts were set by a sound process", "Standard-setting report"),
    ("Scores on different forms are comparable", "Equating report"),
    ("Raters agree on hand-scored items", "Second ratings of a sample"),
    ("Items were reviewed for bias and access", "Review records"),
    ("The test was given securely and as intended", "Administration and incident records"),
    ("Scores relate to outside measures as expected", "Validity studies"),
)


def chapter(
    context: Context, shown: Mapping[str, Section], applicable: Mapping[str, Section]
) -> Chapter:
    def status(name: str, needs: str) -> tuple[Cell | str, str]:
        if name not in applicable or _undefined(context.results, name):
            return "Not given", f"Needs {needs}"
        if name not in shown:
            return "Left out", "Computed, but not printed in this report"
        return fmt.toned("Given", "strong"), shown[name].title

    say = context.prose("methods")
    blocks = (
        Paragraph(say("evidence")),
        fmt.table(
            "evidence-given",
            "Evidence that item responses can give",
            ("Evidence", "Status", "Where, or why not"),
            ((asked, *status(name, needs)) for asked, name, needs in _FROM_RESPONSES),
        ),
        fmt.table(
            "evidence-elsewhere",
            "Evidence that item responses cannot give",
            ("Evidence", "Usual source"),
            _FROM_ELSEWHERE,
        ),
    )
    return Chapter("evidence", "Checklist of evidence", blocks)


def _undefined(results: FormResults, name: str) -> bool:
    """A section that only says why it has no figures is not evidence."""
    main: dict[str, object] = {
        "reliability": results.reliability and results.reliability.alpha,
        "precision": results.precision,
        "classification": results.classification and results.classification.preferred,
        "retest": results.retest,
        "irt": results.irt,
    }
    empty = {
        "dif": not any((results.dif or {}).values()),
        "groups": not any(column.groups for column in (results.groups or {}).values()),
    }
    return empty.get(name) or isinstance(main.get(name), Unavailable)
