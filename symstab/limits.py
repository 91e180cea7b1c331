"""How large an input may be. Past a limit the refusal is quick, and names it."""

FILE_BYTES = 20_000_000
"""Any input file."""

MODEL_CHARACTERS = 200_000
"""The text of a model, or of one expression."""

NESTING = 40
"""Brackets inside brackets."""

DEPTH = 100
"""Operations inside operations, once names and functions are written out."""

EXPRESSION_SIZE = 50_000
"""Operations and operands in one expression, once names and functions are written out."""

DIGITS = 1000
"""Digits of a number, typed or computed."""

EXPONENT = 1000
"""A numerical exponent."""

DEGREE = 100_000
"""The degree that nested powers and products reach together."""

ROOT_ORDER = 10_000
"""The denominator of an exponent on a number: 2^0.1234 is within it."""

CHOICES = 20
"""Arguments of min and max, and pieces of a piecewise expression."""

CONDITIONS = 1000
"""Comparisons in the text of a model."""

ALTERNATIVES = 100
"""Conditions joined by `or`."""

DELAY = 500
"""Steps between the earliest and the latest value in an equation."""

DIMENSION = 1000
"""Variables of the first-order system, lags included."""

SIMULTANEOUS = 6
"""Equations that have to be solved together for their next values."""

PERIOD = 24
"""Seasons in the cycle of a periodic coefficient."""

STAGES = 500
"""Rows of a population matrix."""

MATRIX_FORMULAS = 2000
"""Different cells of a matrix file that hold a formula and not a plain number."""

CELL_CHARACTERS = 1000
"""The text of one cell of a matrix file."""

PROJECTED_VALUES = 500_000
"""Steps of a projection, times its stages (counted as at least 10)."""

RECURRENCE_ORDER = 60
"""Roots in the closed form of a recurrence, those of its forcing included."""

GRID_POINTS = 200_000_000
"""Points in a sweep, which takes nine bytes for each."""

AXIS_POINTS = 10_000_000
"""Values in one range on the command line."""

STORED_NUMBERS = 250_000_000
"""Numbers in the orbits or tails that one result holds, at eight bytes each."""

STEPS = 10**10
"""Steps of one orbit, and samples of a Monte Carlo run."""

SWEEP_PERIOD = 100_000
"""The longest period that a sweep looks for."""
