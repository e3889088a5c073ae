"""Models of the programme file, the input tables and the results. Private to Formwise."""
