"""``formwise classify``."""


def classify() -> None:
    raise NotImplementedError
