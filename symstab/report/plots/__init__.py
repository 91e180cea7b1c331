"""One module for each kind of result: how it is drawn."""
