"""Planning around coefficient alpha."""

import typer

commands = typer.Typer()
