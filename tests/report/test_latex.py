"""LaTeX compiles with no overfull line, whatever the names and however large the formulas."""

import random
import re

import pytest
import sympy as sp

from symstab import ModelError, latex
from symstab.report.document import Document, Formula, Items, Paragraph, Section, Table, Theorem, term
from symstab.report.latex_maths import MathsPrinter, latex_maths
from symstab.report.latex_size import LINE, lines, size, unmarked

a, b, c, n, s, x, z = sp.symbols("a b c n s x z")
LONG = sp.expand((a + 2 * b - c + s - 1) ** 4)
AWKWARD = [
    *(
        "λ",
        "μ1",
        "é",
        "中文",
        "x₀",
        "a%b",
        "x_{1}",
        "x_",
        "_x",
        "a_b_c",
        "x[n-1]",
        "x0[n-2]",
        "x*",
        "y'",
        "$",
    ),
    *("}{", r"\input{x}", r"\alpha", "a^b", "^^5c", "a b", "#1&~", "W" * 90, "rate_" * 14),
]
LARGE = [
    LONG,
    LONG / (LONG + 1),
    (a + sp.sqrt(LONG)) / 2 > 0,
    a ** (LONG / b) * sp.exp(LONG),
    sp.Mul(*(a - k * b**2 + s for k in range(14))),
    sp.Or(*(sp.And(a > k * b, (a - k) ** 2 * (b - s) < c / (1 + s), sp.Ne(c, k)) for k in range(6))),
    sp.Matrix(3, 3, lambda i, j: LONG / (i + 1) if i == j else a / (b + j)),
    sp.Matrix(12, 12, lambda i, j: int(i == j + 1)),
    sp.eye(40) * a,
    sp.Matrix([a / (b + k) for k in range(50)]),
    sp.Poly(sum(z**k * (LONG if k == 2 else a / (b + k)) for k in range(9)), z),
    sp.Piecewise((LONG, LONG > 0), (b, True)),
    sp.Tuple(*(a / (k + s) for k in range(30))),
    sp.Integer(7) ** 6000 * a + sp.Rational(10**23 + 1, 10**23 - 1),
    sp.RootSum(x**5 + x + 3, sp.Lambda(z, z**n)) + sp.CRootOf(x**5 + x - 3, 0) + sp.Sum(x**a, (a, 0, n)),
]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *[("cabs", r"\mathit{cabs}"), ("fdot", r"\mathit{fdot}"), ("max_rate", r"\mathit{max\_rate}")],
        *[
            ("E", "E"),
            ("I", "I"),
            ("lambda", r"\lambda"),
            ("λ", r"\lambda"),
            ("x0", "x_{0}"),
            ("R0", "R_{0}"),
        ],
        *[
            ("mu1", r"\mu_{1}"),
            ("beta_2", r"\beta_{2}"),
            ("K_max", r"K_{\mathrm{max}}"),
            ("x[n-1]", "x_{n-1}"),
        ],
    ],
)
def test_names_are_as_typed(name, expected):
    assert latex(sp.Symbol(name)) == expected


def test_constants_differ_from_parameters_of_the_same_name():
    assert latex(sp.Symbol("e") * sp.exp(x)) == r"e \mathrm{e}^{x}"
    assert latex(term("x0", n + 1)) == "x_{0,n + 1}"


def test_a_chosen_name_takes_further_scripts():
    assert latex_maths(term("x", n) + a**2, {"x": r"\bar{x}", "a": "a^*"}) == r"{a^*}^{2} + \bar{x}_{n}"


@pytest.mark.parametrize(
    "source", [r"\input{secret}", r"\write18{ls}", "a}", "a$b", "a%", "^^5cinput", "x_", ""]
)
def test_a_chosen_name_can_only_be_a_symbol(source):
    with pytest.raises(ModelError, match="LaTeX name of a"):
        latex(Document("", [Formula(a)], {"a": source}))


def test_awkward_names_and_words_compile(compile_latex):
    symbols = [sp.Symbol(name) for name in AWKWARD]
    words = " ".join(AWKWARD) + " Lüdeker’s ≤ “model” \\end{document} \x07 [1] <b> | ``"
    formulas = [Formula(q**2 / q**a + term(q, n) + sp.Function(q.name)(a), label=q.name) for q in symbols]
    table = Table(["[a]", "*"], [[name, q] for name, q in zip(AWKWARD, symbols, strict=True)])
    blocks = [*formulas, Items(AWKWARD), table, Theorem([Paragraph(words)], [Paragraph(words)], words)]
    source = latex(Document(words, [Section(words, blocks)]))
    assert source.isascii()
    assert r"\input" not in source
    compile_latex(source)


def test_large_formulas_fit_everywhere(compile_latex):
    table = Table(["", "formula", "remark"], [[k, e, "some words " * 5] for k, e in enumerate(LARGE[1:4])])
    nested = Theorem([Items(LARGE), *map(Formula, LARGE)], title="short")
    blocks = [*(Formula(e, a, "label") for e in LARGE), Paragraph(LARGE), table, Table([], [LARGE]), nested]
    source = latex(Document("Large", blocks))
    used, defined = (
        set(re.findall(p, source)) for p in (r"Q\}_\{(\d+)\}", r"(?m)^(?:& |\\\[ )?\\mathcal\{Q\}_\{(\d+)\} ")
    )
    assert used and used == defined
    compile_latex(source)


def test_long_and_wide_tables_are_set_in_parts(compile_latex):
    wide = Table([f"column {j}" for j in range(25)], [[i / (j + 7) for j in range(25)] for i in range(3)])
    long = Table(["row", "claim"], [[i, ["words " * (i % 30), a / (b + i) > 0]] for i in range(150)])
    source = latex(Document("", [wide, long]), document=True)
    assert all(f"column {j}" in source for j in range(25))
    assert all(f"${i}$ &" in source for i in range(150))
    compile_latex(source)


def test_a_theorem_uses_the_environment_of_the_paper_if_it_has_one(compile_latex):
    fragment = latex(a > 0, theorem=True)
    compile_latex(f"{fragment}\n{fragment}")
    compile_latex(f"\\newtheorem{{theorem}}{{Satz}}\n{fragment}")


def test_breaking_loses_nothing():
    marked = MathsPrinter({}).marked(LARGE[5] | (LONG > 0))
    broken = lines(marked)
    assert len(broken) > 5
    assert all(size(line).width <= LINE for line in broken)
    assert "".join(broken).replace(" ", "") == unmarked(marked).replace(" ", "")


def test_estimated_widths_are_not_below_those_of_tex(compile_latex):
    picker = random.Random(3)
    names = sp.symbols("a m W x0 mu1 max_rate Omega K_max f j")

    def expression(depth):
        if not depth:
            return picker.choice(names) * picker.randint(1, 20)
        u, v = expression(depth - 1), expression(picker.randrange(depth))
        return picker.choice([u + v, u - v, u * v, u / v, u**v, sp.sqrt(u), sp.log(u), sp.exp(u), u**2])

    formulas = [latex(expression(4)) for _ in range(120)]
    measure = "\\setbox0\\hbox{{$\\displaystyle {}$}}\\typeout{{WIDTH \\the\\wd0}}\n"
    log = compile_latex("".join(map(measure.format, formulas)) + "x").with_suffix(".log").read_text()
    widths = [float(points) / 10 for points in re.findall(r"WIDTH ([\d.]+)pt", log)]
    ratios = [
        size(formula).width / width for formula, width in zip(formulas, widths, strict=True) if width > 5
    ]
    assert min(ratios) > 0.96
    assert max(ratios) < 1.8


def test_constants_are_typeset_as_symbols():
    assert [latex(constant) for constant in (sp.pi, sp.oo, -sp.oo)] == [r"\pi", r"\infty", r"-\infty"]
