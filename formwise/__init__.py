"""Formwise: from a test administration's item responses to a technical report per form."""

__version__ = "0.1.0"
