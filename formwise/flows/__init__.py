"""Prefect flows: one for an administration, with a subflow per form."""
