"""The model text as people type it and paste it."""

import pytest
import sympy as sp

from symstab import ModelError, load, parse

x, y, r, a, b, s = sp.symbols("x y r a b s")
LOGISTIC = r * x * (1 - x)


@pytest.mark.parametrize(
    "text",
    [
        "x[n+1] = r*x[n]*(1 - x[n])",
        "x(t+1) = r x(t) (1 - x(t))",
        "x_{n+1} = r x_n (1 - x_n)",
        "x_{k+1}=rx_{k}(1-x_{k})",
        "x_n = r x_{n-1} (1 - x_{n-1})",
        "x[n+2] = r*x[n+1]*(1 - x[n+1])",
        "x[1+j] = r*x[j]*(1 - x[j])",
        "x' = r x (1 - x)",
        "x -> r x (1 - x)",
        "x ↦ r·x·(1 − x)",
        "xₙ₊₁ = r × xₙ (1 – xₙ)",
        "𝑥_{𝑛+1} = 𝑟𝑥_𝑛(1 − 𝑥_𝑛)",
        "x′ = r(x − x²)",
        "x_{n+1} = r x_n - r x^{2}_{n}",
        "x_{n+1} = r x_n - r x^2_n",
        "x' = r*x - r*x**2",
        "x[n+1] - x[n] = (r - 1)*x[n] - r*x[n]^2",
        "x[n+1]/r = x[n]*(1 - x[n])",
        "x(n+1) = r.*x(n).*(1-x(n));",
        "x[t+1] <- r*x[t]*(1-x[t])",
        "x[n+1] = r*x[n]*(1 - x[n])    (1.1)",
        "x[n+1] = r*x[n]*(1 - x[n]), (2a)",
        "x[n+1] = r*x[n]*\n  (1 - x[n])  # logistic",
        "x_{n+1} = f(x_n); f(w) = r w (1 - w)",
        r"$$x_{n+1} = r \, x_n \left(1 - x_n\right), \quad n = 0, 1, \ldots$$",
        r"\begin{equation} x_{n+1} = \frac{r x_n}{2} \cdot (2 - 2x_n). \label{eq:1} \end{equation}",
    ],
)
def test_spellings_of_the_logistic_map(text):
    model = parse(text)
    assert (model.states, model.parameters) == ((x,), (r,))
    assert sp.expand(model.step[0] - LOGISTIC) == 0


@pytest.mark.parametrize(
    "text",
    [
        "x' = 1 - a*x^2 + y; y' = b*x",
        "x' = 1 - a*x^2 + y, y' = b*x",
        "(x, y) -> (1 - a x^2 + y, b x)",
        "[x; y]' = [-a*x, 1; b, 0]*[x; y] + [1; 0]",
        r"\begin{align} x_{n+1} &= 1 - a x_n^2 + y_n \\ y_{n+1} &= b x_n \end{align}",
        r"\begin{cases} x_{n+1} = 1 - a x_n^2 + y_n, \\ y_{n+1} = b x_n. \end{cases}",
        "\\left\\{\n\\begin{array}{l}\nx_{t+1} = 1 - ax_t^{2} + y_t \\\\\n"
        "y_{t+1} = bx_t\n\\end{array}\n\\right.",
    ],
)
def test_spellings_of_a_system(text):
    assert [sp.expand(side) for side in parse(text).step] == [1 - a * x**2 + y, b * x]


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        ("2x", 2 * x),
        ("a 2^x", a * 2**x),
        ("ln(x) + ln x", 2 * sp.log(x)),
        ("x e^{-x}", x * sp.exp(-x)),
        ("a + be^{-x}", a + b * sp.exp(-x)),
        ("Ne*x^Ne", sp.Symbol("Ne") * x ** sp.Symbol("Ne")),
        (r"x \mathrm{e}^{r(1-x)}", x * sp.exp(r * (1 - x))),
        (r"x \exp\left[-\frac{x}{a}\right]", x * sp.exp(-x / a)),
        ("x*np.exp(-x)", x * sp.exp(-x)),
        ("λ x/(1 + β₁ x)", sp.Symbol("lambda") * x / (1 + sp.Symbol("beta1") * x)),
        (r"\lambda x + \Delta t", sp.Symbol("lambda") * x + sp.Symbol("Deltat")),
        (r"1 - a \left| x - \lvert b \rvert \right|", 1 - a * sp.Abs(x - sp.Abs(b))),
        (r"x {e}^{-x} + {\rm e}^{a}, \quad n \in \mathbb{N}_0", x * sp.exp(-x) + sp.exp(a)),
        ("1 - a|x|", 1 - a * sp.Abs(x)),
        (r"\max\{a/x, b\}", sp.Max(a / x, b)),
        ("√(x) + ½", sp.sqrt(x) + sp.Rational(1, 2)),
        ("-x^2", -(x**2)),
        ("2^3^2*x", 512 * x),
        ("(0.1*3 - 0.3)*x + 1e-2*x", x / 100),
        ("a*x if x < 1 else b", sp.Piecewise((a * x, x < 1), (b, True))),
        (
            r"\begin{cases} a x, & \text{if } x < 1 \\ b & \text{otherwise} \end{cases}",
            sp.Piecewise((a * x, x < 1), (b, True)),
        ),
    ],
)
def test_spellings_of_an_expression(right, expected):
    assert parse(f"x' = {right}").step == (expected,)


@pytest.mark.parametrize(
    "lines",
    [
        "\nwhere a > 0, b > 0, 0 < s <= 1",
        "\nWHERE a, b > 0\nWhere s in (0, 1]",
        "; where: a > 0 and b > 0 and 0 < s ≤ 1",
        " where a, b ∈ (0, ∞), 1 ≥ s > 0",
        ", a, b > 0, 0 < s <= 1",
        " for a, b positive, s in (0, 1]",
        r" \text{ with } a > 0, b > 0, 0 < s \leq 1",
        "\na, b > 0\n0 < s <= 1",
    ],
)
def test_spellings_of_constraints(lines):
    domain = parse("x' = a*x/(b + s*x)" + lines).domain
    points = [(1, 1, 1), (1, 1, 0), (0, 1, 1), (1, 0, 1), (1, 1, 2)]
    inside = [bool(domain.subs(dict(zip((a, b, s), point, strict=True)))) for point in points]
    assert inside == [True, False, False, False, False]


def test_one_range_for_three_names():
    domain = parse("x' = a*x/(b + s*x); where 0 < a, b, s <= 1").domain
    assert domain == parse("x' = a*x/(b + s*x); where a, b, s in (0, 1]").domain


def test_a_subscripted_coefficient_before_a_state():
    assert parse("x_{n+1} = a_1x_n + a_2x_{n-1}").step == parse("x[n+1] = a_1*x[n] + a_2*x[n-1]").step
    with pytest.raises(ModelError, match=r"write a_1\*x"):
        parse("x' = a_1x + b")


def test_published_equations_as_printed():
    beetles = parse(
        r"""L_{t+1} = b A_t \exp(-c_{el} L_t - c_{ea} A_t)
        P_{t+1} = L_t (1 - \mu_l)
        A_{t+1} = P_t \exp(-c_{pa} A_t) + A_t (1-\mu_a)"""
    )
    assert [p.name for p in beetles.parameters] == ["b", "c_ea", "c_el", "c_pa", "mu_a", "mu_l"]
    duopoly = parse(r"q_{1,t+1} = \sqrt{q_{2,t}/a} - q_{2,t}; q_{2,t+1} = \sqrt{q_{1,t}/b} - q_{1,t}")
    first, second = duopoly.states
    assert duopoly.step == (sp.sqrt(second / a) - second, sp.sqrt(first / b) - first)
    whales = parse("N_{t+1} = sN_t + bN_{t-T}[1 + q(1 - (N_{t-T}/K)^z)]")
    assert whales.delay.name == "T"
    assert [p.name for p in whales.parameters] == ["b", "K", "q", "s", "z"]


def test_simultaneous_equations_are_solved():
    """Samuelson (1939): income is consumption, investment and spending in the same period."""
    model = parse("Y_t = C_t + I_t + G; C_t = c Y_{t-1}; I_t = v (C_t - C_{t-1})")
    values = dict(zip(model.variables, (10, 4, 1), strict=True))
    values |= dict(zip(model.parameters, (sp.Rational(1, 2), 3, 2), strict=True))
    assert [side.subs(values) for side in model.step] == [10, 5, 2]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, encoding, ending):
    lines = ["title: Hénon", "", "x' = µ × x·(1 – x)", " ", "where µ > 0", ""]
    (path := tmp_path / "model.txt").write_bytes(ending.join(lines).encode(encoding))
    assert load(path) == parse("title: Hénon\nx' = mu*x*(1 - x)\nwhere mu > 0")


@pytest.mark.parametrize(
    ("content", "cause"), [(b"PK\3\4\0\0\0\x08\xff\x81", "not a text file"), (b"", "no diff")]
)
def test_a_file_that_holds_no_model(tmp_path, content, cause):
    (path := tmp_path / "model.txt").write_bytes(content)
    with pytest.raises(ModelError, match=cause):
        load(path)


def test_the_report_echoes_the_reading():
    report = str(parse("x_{n+1} = rx_n e^{-x_n}"))
    assert "x[n+1] = r*x[n]*exp(-x[n])" in report
    assert "rx is read as the product r*x" in report
    assert "e is read as the base of the exponential" in report


def test_initial_values_may_be_chained():
    initial = parse("F[n+2] = F[n+1] + F[n]; F[1] = F[2] = 1").initial
    assert {at.args[0]: value for at, value in initial.items()} == {1: 1, 2: 1}
