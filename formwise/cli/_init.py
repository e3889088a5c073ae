"""``formwise init``."""


def init() -> None:
    raise NotImplementedError
