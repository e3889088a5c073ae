"""Psychometric statistics on NumPy arrays, one method family per module.

Nothing here reads a file or rounds a result. An impossible argument raises ``ValueError``;
valid data on which a statistic does not exist raise its subclass ``UndefinedStatistic``.
"""

__all__ = ["UndefinedStatistic"]


class UndefinedStatistic(ValueError):
    """The statistic does not exist for these data. The message is a sentence saying why."""
