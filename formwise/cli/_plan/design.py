"""Efficiency, sensitivity and test design."""

import typer

commands = typer.Typer()
