"""Setting a passing score, and its cost."""

import typer

commands = typer.Typer()
