"""Efficiency, sensitivity and test design."""

import typer

from formwise.cli._plan.design import efficiency, irt, sensitivity

commands = typer.Typer()
commands.command("efficiency")(efficiency.efficiency)
commands.command("sensitivity")(sensitivity.sensitivity)
commands.command("irt-minimax")(irt.irt_minimax)
commands.command("select-items")(irt.select_items)
commands.command("test-length")(irt.shortest_test)
