"""``python -m formwise``."""

from formwise.cli import main

if __name__ == "__main__":
    main()
