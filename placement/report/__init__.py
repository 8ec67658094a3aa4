"""The HTML report and its figures, drawn from a stored result alone."""
