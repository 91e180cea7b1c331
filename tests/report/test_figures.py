"""What is drawn, read back from the axes and compared with closed forms."""

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure

from symstab import ModelError, analyze, load, parse, plot, schur_stable
from symstab.report.plot import new_axes, save
from symstab.report.plots.curves import curve_pieces
from symstab.report.plots.plane import Plane
from symstab.report.plots.regions import shade
from symstab.report.plots.style import KINDS, label

a, b, x, y, z = sp.symbols("a b x y z")


@pytest.fixture(scope="module")
def luedeker():
    return analyze(load("luedeker"))


def drawn(ax, name):
    """The points of every line with this label, and the midpoints of its segments."""
    lines = [line.get_xydata() for line in ax.lines if line.get_label() == name]
    return np.vstack([*lines, *((line[1:] + line[:-1]) / 2 for line in lines)]).T


def covered(patch, points):
    """By the even-odd rule, so that holes count."""
    rings = [type(patch.get_path())(ring) for ring in patch.get_path().to_polygons()]
    return sum(ring.contains_points(points.T) for ring in rings) % 2 == 1


def scattered(ax):
    return np.array(
        [
            np.random.default_rng(i).uniform(*ends, 2000)
            for i, ends in enumerate([ax.get_xlim(), ax.get_ylim()])
        ]
    )


def test_stability_diagram_matches_the_published_region(luedeker):
    ax = plot(luedeker)
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_xlim()) == ("$s$", "$c$", (0, 1))
    assert 2 <= ax.get_ylim()[1] <= 10
    s, c = drawn(ax, "flip")
    assert c * (1 - 3 * s) == pytest.approx((1 - s) ** 2, abs=1e-4)
    assert s.min() < 0.01 and c.max() > 0.99 * ax.get_ylim()[1]
    assert [line.get_label() for line in ax.lines].count("transcritical") == 1
    s, c = points = scattered(ax)
    origin, positive = ax.patches
    assert (covered(origin, points) != (c < 1 - s)).mean() < 0.003
    assert (covered(positive, points) != ((c > 1 - s) & (c * (1 - 3 * s) < (1 - s) ** 2))).mean() < 0.003
    assert origin.get_hatch() != positive.get_hatch()


def test_overlays_and_given_axes(luedeker):
    given = Figure().add_subplot()
    ax = plot(luedeker, given, x="c", points=True, witness={"c": 40, "s": "1/5"})
    assert ax is given
    assert drawn(ax, "witness").tolist() == [[40], [0.2]]
    assert ax.get_xlim()[1] > 40
    marks = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert len(marks["checked: stable"]) == sum(sum(e.check.stable) for e in luedeker.equilibria) > 0
    c, s = marks["checked: not stable"].T
    assert len(c) > 0 and (c * (1 - 3 * s) > (1 - s) ** 2).all()


def test_branch_diagram_of_the_logistic_map():
    ax = plot(analyze(parse("x[n+1] = r*x[n]*(1 - x[n])", where="r > 0", nonnegative=True)))
    r, height = drawn(ax, "positive, stable")
    assert (r.min(), r.max()) == pytest.approx((1, 3), abs=1e-6)
    assert height == pytest.approx(1 - 1 / r, abs=1e-4)
    assert drawn(ax, "positive, unstable")[0].min() == pytest.approx(3)
    assert drawn(ax, "flip").ravel() == pytest.approx([3, 2 / 3])
    styles = {line.get_label(): line.is_dashed() for line in ax.lines}
    assert styles["positive, unstable"] and not styles["positive, stable"]


def test_no_branch_crosses_its_pole():
    ax = plot(analyze(parse("x[n+1] = a*x[n] + 1")), xlim=(-2, 3.1))
    for line in ax.lines:
        assert len(set(np.sign(line.get_xdata() - 1))) == 1
    assert np.ptp(ax.get_ylim()) < 50


def test_fixed_values_are_stated(luedeker):
    ax = plot(luedeker, y="x2", fixed={"s": "1/5"})
    assert "s = 0.2" in ax.get_title()
    assert drawn(ax, "flip")[0] == pytest.approx(1.6)


def test_an_implicit_equilibrium_is_followed_round_its_folds():
    analysis = analyze(parse("x[n+1] = x[n] + (a + b*x[n] - x[n]^5)/10"))
    ax = plot(analysis, x="a", y="x", fixed={"b": 5}, xlim=(-6, 6))
    assert sorted(drawn(ax, "fold")[0]) == pytest.approx([-4, 4], abs=0.01)
    ax = plot(analysis, x="a", y="b", xlim=(-6, 6), ylim=(-2, 5))
    u, v = drawn(ax, "fold")
    assert abs(u) == pytest.approx(4 * (abs(v) / 5) ** 1.25, abs=0.01)
    assert u.min() < -3.9 and u.max() > 3.9


@pytest.mark.parametrize(
    "equation", [sp.Eq(b, 1 / (a - 1)), sp.Eq(b * (a - 1), 1), sp.Eq(b, sp.tan(a + sp.pi / 2 - 1))]
)
def test_no_line_across_an_asymptote(equation):
    pieces = curve_pieces(equation, sp.true, Plane(a, b, (0, 2), (-30, 30)))
    assert sorted(tuple(set(np.sign(piece[0] - 1))) for piece in pieces) == [(-1,), (1,)]


def test_a_closed_curve_is_cut_to_its_condition():
    plane, circle = Plane(a, b, (-2, 2), (-2, 2), {z: 1}), sp.Eq(a**2 + b**2, z)
    for where, length in ((sp.true, 2 * np.pi), ((a > 0) & (a**2 + b**2 >= 1), np.pi)):
        pieces = curve_pieces(circle, where, plane)
        assert sum(np.hypot(*np.diff(piece)).sum() for piece in pieces) == pytest.approx(length, rel=0.01)


@pytest.mark.parametrize(
    "equations",
    [[sp.Eq(x**3, a)], [sp.Eq(3 * sp.log(x), sp.log(a))], [sp.Eq(sp.exp(x * y), sp.exp(a)), sp.Eq(y, x**2)]],
)
def test_regions_in_implicit_states(equations):
    ax = new_axes()
    ax.set(xlim=(0, 4), ylim=(0, 2))
    assert shade(ax, x > b, Plane(a, b, (0, 4), (0, 2)), defined_by=equations)
    points = scattered(ax)
    assert (covered(ax.patches[0], points) != (np.cbrt(points[0]) > points[1])).mean() < 0.005


def test_the_default_view_holds_the_whole_stability_triangle():
    ax = plot(schur_stable(z**2 + a * z + b, z), x=a)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    assert -6 < left <= -2 and 2 <= right < 6 and -4 <= bottom <= -1 and 1 <= top <= 4


def test_words_are_never_mathtext(tmp_path):
    ax = plot(analyze(parse("title: $\\bad{$ costs $5\nx[n+1] = max_rate*x[n]")))
    ax.set_ylabel(label(["$^", sp.Symbol("$\\x"), " and ", (a >= 1) & (a < 2)]))
    for suffix, magic in ((".pdf", b"%PDF"), (".svg", b"<?xml"), (".png", b"\x89PNG")):
        save(ax, tmp_path / f"figure{suffix}")
        assert (tmp_path / f"figure{suffix}").read_bytes().startswith(magic)


def test_kinds_differ_without_colour():
    assert len({(style["linestyle"], style["linewidth"]) for style in KINDS.values()}) == len(KINDS)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "q"}, "q is not a parameter"),
        ({"x": "c", "y": "c"}, "cannot be both"),
        ({"x": "c", "fixed": {"c": 1}}, "cannot be both"),
        ({"xlim": (1, 0)}, "smaller first"),
        ({"fixed": {"s": 2}}, "domain"),
        ({"fixed": {"s": "a"}}, "real number"),
        ({"fixed": {"s": 0.5, "c": 1}}, "not fixed"),
        ({"colour": "red"}, "no option"),
    ],
)
def test_bad_options(luedeker, options, message):
    with pytest.raises(ModelError, match=message):
        plot(luedeker, **options)


def test_a_trivial_root_is_not_drawn_as_the_implicit_equilibrium():
    ax = plot(analyze(parse("x[n+1] = a*atan(x[n]); where a > 0")), xlim=(0, 3))
    a, x = drawn(ax, "equilibrium 2, stable")
    assert a.min() > 0.999 and (abs(x[a > 1.1]) > 0.5).all() and x.min() < -3 and x.max() > 3
