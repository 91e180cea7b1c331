"""Linear recurrences in closed form."""
