"""Prefect tasks, one per stage. Private to Formwise."""
