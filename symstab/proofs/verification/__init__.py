"""The parts of `verify`: what would make a claim false, and the search for it."""
