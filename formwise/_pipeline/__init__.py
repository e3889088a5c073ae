"""A run from input files to published reports, with no knowledge of Prefect.

``order`` says what happens when. Importing the package itself loads nothing heavy.
"""
