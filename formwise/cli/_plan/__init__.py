"""``formwise plan METHOD``. Each module holds the commands of one family of methods."""

import typer

from formwise.cli._plan import alpha, design, passing, sample_size

plan = typer.Typer(
    name="plan",
    help="Passing scores, sample size, budgets and item selection.",
    no_args_is_help=True,
)
for family in passing, design, sample_size, alpha:
    plan.add_typer(family.commands)
