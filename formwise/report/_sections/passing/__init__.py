"""The passing-score section: where each method would put the cut, and what would follow."""

from collections.abc import Callable, Iterator, Mapping

from formwise.report import _format as fmt
from formwise.report._blocks import (
    Block,
    Bullet,
    Bullets,
    Cell,
    Chapter,
    Figure,
    Heading,
    Paragraph,
)
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Section
from formwise.report._sections.passing import budget, joint, judges, losses, methods, words
from formwise.schemas._results import passing as records
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.design import Efficiency
from formwise.schemas._settings.passing import Passing

Column = Callable[[records.Consequences], Cell]
_COLUMNS: dict[str, tuple[str, Column]] = {
    "pass_rate": ("Pass rate", lambda c: fmt.percent(c.pass_rate)),
    "false_positive": ("False positive", lambda c: fmt.percent(c.false_positive)),
    "false_negative": ("False negative", lambda c: fmt.percent(c.false_negative)),
    "expected_loss": ("Expected loss", lambda c: fmt.coefficient(c.expected_loss)),
    "cost": (
        "Cost",
        lambda c: fmt.toned(fmt.count(c.cost), "alert" if c.affordable is False else "plain"),
    ),
    "changed": ("Results changed", lambda c: fmt.count(c.changed)),
}


def build(context: Context) -> Section | None:
    studies, policy = context.results.passing, context.settings.passing
    if studies is None or policy is None:
        return None
    say, section = context.prose("passing"), Section("passing", "Passing score")
    detail: list[Block] = []
    placed: dict[str, records.Consequences] = {
        c.method: c.cut for c in studies.comparison if not isinstance(c.cut, Unavailable)
    }
    section.blocks += _comparison(studies, policy, placed, say)
    detail.append(_by_cut(studies))
    _loss_cuts(context, studies, policy, say, section, detail)
    _referral(studies, policy, say, section, detail)
    _judges(studies, say, section, detail)
    _joint(studies, policy, say, section, detail)
    _budget(studies, policy, say, section, detail)
    section.appendices.append(
        Chapter("passing-detail", "Passing score in detail", tuple(detail), "appendix")
    )
    section.concerns += _concerns(studies, placed.get("operational"), say)
    section.methods += methods.entries(studies, policy, say)
    return section


def _columns(studies: records.PassingStudies) -> dict[str, Column]:
    given = studies.by_cut[0]
    return dict(column for name, column in _COLUMNS.items() if getattr(given, name) is not None)


def _comparison(
    studies: records.PassingStudies,
    policy: Passing,
    placed: Mapping[str, records.Consequences],
    say: Prose,
) -> Iterator[Block]:
    proposed = [cut for name, cut in placed.items() if name not in ("operational", "budget")]
    proposed.sort(key=lambda cut: cut.passing_score)
    yield Paragraph(say("overview", own=placed.get("operational"), proposed=proposed))
    if studies.comparison:
        columns = _columns(studies)
        yield fmt.table(
            "cut-comparison",
            "Each method's cut, and what would follow from it",
            ("Method", "Cut", *columns),
            (
                [
                    *words.row(
                        [words.METHODS[c.method], words.cut(c.cut)], c.method == "operational"
                    ),
                    *("" if isinstance(c.cut, Unavailable) else f(c.cut) for f in columns.values()),
                ]
                for c in studies.comparison
            ),
            say("comparison_note", s=studies, columns=list(columns), methods=list(placed)),
        )
    implied = studies.implied_loss_ratio
    if isinstance(implied, records.ImpliedLossRatio):
        ends = [words.ratio(implied.low), words.ratio(implied.high)]
        yield Paragraph(say("policy", policy=policy, implied=implied, ends=ends))
    elif policy.true_cut or policy.loss_ratio:
        yield Paragraph(say("policy", policy=policy, implied=implied, ends=[]))


def _by_cut(studies: records.PassingStudies) -> Block:
    columns = _columns(studies)
    return fmt.table(
        "consequences-by-cut",
        "What would follow from each cut",
        ("Cut", *columns),
        ([words.cut(cut), *(cell(cut) for cell in columns.values())] for cut in studies.by_cut),
    )


def _loss_cuts(
    context: Context,
    studies: records.PassingStudies,
    policy: Passing,
    say: Prose,
    section: Section,
    detail: list[Block],
) -> None:
    if not (policy.true_cut and policy.loss_ratio):
        return
    minimax, fit = studies.minimax, studies.beta_binomial
    charts = [chart] if (chart := losses.mastery_chart(studies, policy.loss_ratio)) else []
    bullets = {}
    if isinstance(minimax, records.MinimaxStudy):
        bullets["minimax"] = say("minimax", m=minimax, losses=policy.minimax)
        charts.append(losses.risk_chart(minimax))
        detail.append(losses.risk_table(minimax))
    bayes = {
        name: study
        for name in ("empirical_bayes", "bayesian")
        if isinstance(study := getattr(studies, name), records.BayesStudy)
    }
    bullets |= {name: say(name, b=study, prior=policy.bayesian) for name, study in bayes.items()}
    if isinstance(studies.normal, records.NormalStudy):
        bullets["normal"] = say("normal", n=studies.normal)
    if not bullets:
        return
    efficiency = context.results.efficiency
    if isinstance(efficiency, Efficiency):
        shapes = [loss.loss for loss in efficiency.losses if loss.loss != "constant"]
        if shapes:
            bullets["least_risk"] = say("least_risk", shape=shapes[0])
    section.blocks += [
        Heading("Cuts from the cost of errors"),
        Bullets(tuple(Bullet(text, f"{words.METHODS[name]}.") for name, text in bullets.items())),
        Figure(
            "passing-losses",
            "How the true cut and the loss ratio lead to a cut",
            say("losses_alt", ratio=policy.loss_ratio),
            tuple(charts),
        ),
    ]
    note = say("variants_note", paired=len(bayes) == 2)
    detail.append(
        losses.variants_table(studies.variants, (policy.true_cut, policy.loss_ratio), note)
    )
    if bayes:
        detail.append(losses.mastery_table(bayes))
    if isinstance(fit, records.BetaFit):
        text, chart = say("fit", fit=fit), losses.fit_chart(fit, context.results.distribution.raw)
        caption = "Observed scores and the beta-binomial model"
        detail += [
            Paragraph(text),
            Figure("passing-fit", caption, say("fit_alt", fit=fit), (chart,)),
        ]


def _referral(
    studies: records.PassingStudies,
    policy: Passing,
    say: Prose,
    section: Section,
    detail: list[Block],
) -> None:
    study = studies.referral
    if isinstance(study, records.ReferralStudy) and policy.loss_ratio:
        text = say("referral", r=study, ratio=policy.loss_ratio)
        chart = losses.referral_chart(study, policy.loss_ratio)
        section.blocks += [
            Heading("Cut from later success"),
            Paragraph(text),
            Figure(
                "referral",
                "Success at the referral task, by score",
                say("referral_alt", r=study),
                (chart,),
            ),
        ]
        detail += [losses.outcomes_table(study.outcomes)] if study.outcomes else []
        detail.append(losses.candidates_table(study.candidates))
    elif isinstance(studies.normal, records.NormalStudy):
        detail.append(losses.candidates_table(studies.normal.candidates))


def _judges(
    studies: records.PassingStudies, say: Prose, section: Section, detail: list[Block]
) -> None:
    held = {
        method: study
        for method in ("nedelsky", "angoff")
        if isinstance(study := getattr(studies, method), records.JudgesStudy)
    }
    if not held:
        return
    section.blocks.append(Heading("Cuts from judges' ratings"))
    for method, study in held.items():
        section.blocks.append(Paragraph(say("judges", method=method, j=study)))
        section.blocks.append(judges.panel_table(method, study))
        detail.append(judges.judge_table(method, study))
        if study.agreement:
            caption = f"{words.METHODS[method]}: examinees' results under two standards"
            detail.append(words.agreement_table(f"{method}-agreement", caption, study.agreement))
    charts = tuple(judges.judge_chart(method, study) for method, study in held.items())
    alt = say("judges_alt", held=held)
    section.blocks.append(Figure("judges", "The cuts of single judges", alt, charts))


def _joint(
    studies: records.PassingStudies,
    policy: Passing,
    say: Prose,
    section: Section,
    detail: list[Block],
) -> None:
    study = studies.joint
    if study is None or policy.loss_ratio is None:
        return
    section.blocks.append(Heading("Deciding on every section"))
    if isinstance(study, Unavailable):
        section.blocks.append(Paragraph(say("no_joint", reason=study.unavailable)))
        return
    text = say("joint", j=study, ratio=policy.loss_ratio)
    section.blocks += [Paragraph(text), joint.rule_table(study, say("joint_note"))]
    if len(study.sections) == 2:
        caption = "Section scores, and the line between passing and failing"
        chart = joint.contour_chart(study, policy.loss_ratio)
        section.blocks.append(Figure("joint-contour", caption, say("joint_alt", j=study), (chart,)))
    caption = "Examinees' results under the joint rule and the others"
    detail.append(joint.section_table(study))
    detail.append(words.agreement_table("joint-agreement", caption, study.agreement))


def _budget(
    studies: records.PassingStudies,
    policy: Passing,
    say: Prose,
    section: Section,
    detail: list[Block],
) -> None:
    study = studies.budget
    if study is None:
        return
    curve = study.models[study.model]
    text = say("budget", b=policy.budget, examinees=study.examinees, curve=curve)
    section.blocks += [
        Heading("What the budget allows"),
        Paragraph(text),
        budget.model_table(study),
    ]
    if isinstance(curve, records.CostCurve):
        chart = budget.cost_chart(studies, study, curve)
        section.blocks.append(
            Figure(
                "cost", "Expected cost of remediation", say("cost_alt", b=policy.budget), (chart,)
            )
        )
        detail.append(budget.cost_table(curve, study.examinees))


def _concerns(
    studies: records.PassingStudies, operational: records.Consequences | None, say: Prose
) -> Iterator[Concern]:
    if operational and operational.affordable is False and studies.budget:
        text = say("over_budget", cost=operational.cost, total=studies.budget.total)
        yield Concern("Remediation is over budget", text, "review")
    if isinstance(studies.minimax, records.MinimaxStudy) and studies.minimax.beats_no_test is False:
        yield Concern("Too short for the stated losses", say("too_short"), "review")
