"""One module per file format, each giving the same plain tables. Private to Formwise."""
