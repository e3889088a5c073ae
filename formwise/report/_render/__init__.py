"""Draws a document in each format. Renderers know blocks, never statistics."""
