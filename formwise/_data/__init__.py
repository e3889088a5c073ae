"""One form's validated data: what reading hands to the analysis."""
