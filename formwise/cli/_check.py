"""``formwise check``."""


def check() -> None:
    raise NotImplementedError
