"""Setting a passing score, and its cost."""

import typer

from formwise.cli._plan.passing import budget, joint, judges, losses, normal

commands = typer.Typer()
for command in (
    losses.minimax,
    losses.empirical_bayes,
    losses.bayesian,
    normal.normal,
    normal.referral,
    normal.implied_loss_ratio,
    joint.joint,
    judges.nedelsky,
    judges.angoff,
    budget.budget,
):
    commands.command()(command)
