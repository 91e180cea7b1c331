"""One module a command. None imports sympy before it runs."""
