"""Bad input gets its place and its cause."""

from itertools import islice

import pytest

from symstab import ModelError, parse
from tests.model.garbling import garbled


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("x[n+1] = r*x[n]*(1 - x[n]", 1, 17, "never closed"),
        ("x[n+1] = r*x[n] + * 2", 1, 19, "expected a number"),
        ("x[n+1] = r*x[n] +", 1, 17, "should follow"),
        ("x[n+1] = r*x[n] @ 2", 1, 17, "unexpected character"),
        ("x[n+1] = (r*x[n]]", 1, 17, "does not match"),
        ("# two classes\nx[n+1] = r*y[n]", 2, 12, "y changes with time but has no equation"),
        ("x[n+1] = x[n]\n\nx[n+1] = 2*x[n]", 3, 1, "x has two equations"),
        ("x[n+1] = expp(x[n])", 1, 10, "unknown function expp; did you mean exp"),
        ("x[n+1] = f(x[n])", 1, 10, "unknown function f"),
        ("x[n+1] = r*x[n]\nwhere r > 1, r < 0", 2, 14, "domain is empty"),
        ("x' = a*b*x\nwhere a > 0, b > 0\nwhere a + b < 0", 3, 7, "domain is empty"),
        ("x' = r*x\nwhere R > 0", 2, 7, "did you mean r"),
        ("x[n+1] = x[n]; y[t+1] = y[t]", 1, 16, "use one letter"),
        ("x[n+1] = n*x[n]", 1, 10, "only periodic dependence"),
        ("x[n+1] = x[n]/0", 1, 15, "division by zero"),
        ("x' = x + sqrt(-1)", 1, 10, "not a real number"),
        ("x' = x + acos(5)", 1, 10, "not a real number"),
        ("x' = 0,5*x", 1, 8, "decimals take a point"),
        ("x' = a/2x", 1, 9, "denominator"),
        ("x' = e^-a x", 1, 11, "where the exponent ends"),
        ("x' = ax + b", 1, 6, "one name or a product"),
        ("x' = r*(1 - x) (2)", 1, 16, "equation's number or a factor"),
        ("x' = a*b*x\nwhere 0 < a, b < 1", 2, 7, "two readings"),
        ("x' = a + be^(-x)", 1, 10, r"write b\*e"),
        ("x_{n+1} = ab + a x_n/(b + x_n)", 1, 11, r"write a\*b"),
        ("x' = xr (1 - x)", 1, 6, r"write x\*r"),
        ("x' = f(x); f(w) = rw", 1, 19, r"write r\*w"),
        ("dx/dt = r*x", 1, 1, "differential equation"),
        ("xn+1 = rxn", 1, 1, r"write x\[n\+1\]"),
        (r"x' = \input{x}", 1, 6, "is not understood"),
        ("x' = x\nlatex x: \\input{notes}", 2, 7, "may hold letters"),
        ("x' = R*x; R = Q; Q = R", 1, 11, "in terms of itself"),
    ],
)
def test_place_and_cause(text, line, column, cause):
    with pytest.raises(ModelError, match=cause) as caught:
        parse(text)
    assert (caught.value.line, caught.value.column) == (line, column)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"r": 2}, "no value is given for s"),
        ({"r": 2, "s": 1}, "s = 1 is outside the domain"),
        ({"r": 2, "s": 0.5, "x": 1}, "x is a state"),
        ({"r": "two", "s": 0.5}, "must be a number"),
        ({"r": float("nan"), "s": 0.5}, "real number"),
    ],
)
def test_bad_parameter_values(values, cause):
    with pytest.raises(ModelError, match=cause):
        parse("x' = r*x + s; where 0 < s < 1").values(values)


def test_the_command_points_at_the_fault(run):
    status, out, err = run("analyze", "x[n+1] = r*x[n] + * 2")
    assert (status, out) == (2, "")
    assert "line 1, column 19" in err
    assert err.splitlines()[-1].index("^") == err.splitlines()[-2].index("* 2")


def test_text_is_never_run_as_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ModelError):
        parse('x\' = x + open("made", "w").close()')
    assert not list(tmp_path.iterdir())


def test_damaged_texts_give_a_model_or_an_error():
    read = 0
    for text in islice(garbled(seed=0), 800):
        try:
            read += bool(str(parse(text)))
        except ModelError as error:
            assert error.cause, text
    assert read > 40


def test_a_hypothesis_with_a_pole_at_a_stated_value_is_refused():
    with pytest.raises(ModelError, match="undefined at a stated value"):
        parse("function G(w): unimodal, G(0) = 1, G(w)/w <= M; x' = G(x)")
