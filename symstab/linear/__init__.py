"""Linear recurrences, population matrices and harvesting."""
