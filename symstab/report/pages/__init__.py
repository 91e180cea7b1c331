"""One module for each kind of result: what its report says, in every format."""
