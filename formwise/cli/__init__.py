"""The ``formwise`` command."""
