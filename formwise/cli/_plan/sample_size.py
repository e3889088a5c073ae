"""Planning the size of a sample."""

import typer

commands = typer.Typer()
