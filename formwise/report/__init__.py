"""From results to a document, and from a document to files. Private to Formwise."""
