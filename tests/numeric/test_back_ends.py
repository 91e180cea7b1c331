"""numpy, numba, threads and Dask give the same answers."""

import math
import os
import subprocess
import sys
from functools import partial

import mpmath
import numpy as np
import pytest
import sympy as sp

import symstab
from symstab import load, sweep
from symstab.numeric.dynamics import dynamics_of

pytest.importorskip("numba")
LUEDEKER = load("luedeker")
GRID = {"s": np.linspace(-0.01, 1, 203), "c": np.linspace(0, 3, 199)}
x, a = sp.symbols("x a")


def assert_same(first, second):
    np.testing.assert_array_equal(first.kind, second.kind)
    np.testing.assert_array_equal(first.period, second.period)
    np.testing.assert_array_equal(first.tail, second.tail)


def one_step(expression, xs, backend="numba", parameter=0.0):
    """The expression as the compiled loops compute it."""
    dynamics, state = dynamics_of((x,), (a,), (expression,)), np.array([xs], float)
    constants = dynamics.constants(np.broadcast_to(parameter, state.shape))
    loop = dynamics.loop(lambda now: {"x": dynamics.image(now.x, now.c)})
    loop.run(backend, 1, x=state, c=constants)
    return state[0]


def test_a_rational_map_agrees_to_the_last_bit():
    run = partial(sweep, LUEDEKER, GRID, 10, 400, 3, tail=True, max_steps=800)
    reference = run(backend="numpy", workers=1)
    assert {"extinct", "equilibrium", "period 2", "unbounded", "outside"} <= set(reference.counts)
    assert_same(reference, run(backend="numba", workers=1))
    assert_same(reference, run(backend="numba", workers=3))


def test_a_transcendental_map_agrees_except_in_the_detail_of_chaos():
    grid = {"r": np.linspace(0.1, 4, 500), "K": 2}
    plain, compiled = (sweep(load("ricker"), grid, tail=True, backend=b) for b in ("numpy", "numba"))
    regular = grid["r"] < 2.69
    np.testing.assert_array_equal(plain.period[regular], compiled.period[regular])
    np.testing.assert_allclose(plain.tail[regular], compiled.tail[regular], rtol=1e-9)
    assert (plain.kind == compiled.kind).mean() > 0.98


@pytest.mark.parametrize(
    "expression",
    [
        x**a,
        sp.sqrt(x) + sp.Abs(x) + sp.floor(x) + sp.ceiling(a * x) + sp.sign(x) + sp.Heaviside(x - 1),
        sp.Mod(x, a) + sp.Min(x, a) * sp.Max(x, 1),
        sp.sin(x) + sp.tanh(x) + sp.atan2(x, a) + sp.erf(x) + sp.asinh(x),
        sp.Piecewise((x / a, (x > 1) & (a > 0)), (2, sp.Eq(x, 0) | (a < -1)), (-x, x < 0)),
    ],
)
def test_every_kind_of_operation_agrees(expression):
    xs, parameters = (v.ravel() for v in np.meshgrid(*[[-3, -2, -0.7, 0, 0.5, 1, 2, 3.3, 40]] * 2))
    plain, compiled = (one_step(expression, xs, b, parameters) for b in ("numpy", "numba"))
    np.testing.assert_allclose(compiled, plain, rtol=1e-13)


@pytest.mark.parametrize(
    ("function", "exact", "points"),
    [
        (sp.exp, mpmath.exp, lambda u: np.append(u, 708 * u) * np.resize([1, -1], 2 * u.size)),
        (lambda x: sp.exp(x) - 1, mpmath.expm1, lambda u: np.append(-(10 ** (30 * u - 28)), 50 * u)),
        (sp.log, mpmath.log, lambda u: np.concatenate([2 * u, 1 + u / 1e6, 10 ** (628 * u - 320)])),
    ],
)
def test_the_inlined_functions_are_within_two_units_in_the_last_place(function, exact, points):
    xs = points(np.random.default_rng(0).random(2000))
    with mpmath.workdps(40):
        pairs = zip(xs.tolist(), one_step(function(x), xs).tolist(), strict=True)
        assert max(abs(exact(point) - value) / math.ulp(value) for point, value in pairs) <= 2


def test_the_inlined_functions_overflow_as_the_library_does():
    xs = [709.78, 709.79, 1e300, np.inf, -708, -745.2, -1e300, -np.inf, np.nan, 0]
    expected = [math.exp(709.78), np.inf, np.inf, np.inf, math.exp(-708), 0, 0, 0, np.nan, 1]
    np.testing.assert_allclose(one_step(sp.exp(x), xs), expected, rtol=5e-16)
    logarithms = one_step(sp.log(x), [0, -1, np.inf, np.nan, 1])
    np.testing.assert_array_equal(logarithms, [-np.inf, np.nan, np.inf, np.nan, 0])


def test_numba_is_used_when_it_pays():
    assert sweep(LUEDEKER, {"s": [0.5], "c": 2}).backend == "numpy"
    assert sweep(LUEDEKER, {"s": [0.5], "c": 2}, steps=10**7).backend == "numba"


def test_without_numba_the_work_falls_to_numpy(monkeypatch):
    monkeypatch.setattr("symstab.numeric.dynamics.find_spec", lambda name: None)
    assert dynamics_of((x,), (a,), (a * x,)).backend("auto", 1e9, 1e9) == "numpy"
    with pytest.raises(symstab.ModelError, match="pip install numba"):
        sweep(LUEDEKER, GRID, backend="numba")


def test_kernels_are_cached_on_disk_and_a_damaged_cache_does_no_harm(tmp_path):
    code = """
import symstab
from symstab.numeric import compiled_loops
print(symstab.sweep(symstab.load("logistic"), {"r": [3.2]}, backend="numba").period)
print({bool(kernel.stats.cache_hits) for kernel in compiled_loops._compiled.values()})
"""
    environment = os.environ | {"SYMSTAB_CACHE": str(tmp_path)}
    run = partial(subprocess.check_output, [sys.executable, "-c", code], env=environment, text=True)
    assert run() == "[2]\n{False}\n"
    min(tmp_path.rglob("*.nbc")).write_bytes(b"damaged")
    assert run() == "[2]\n{False, True}\n"


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": None}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, timeout=120) as client,
    ):
        yield client


def test_monte_carlo_does_not_depend_on_the_workers(client):
    laws = {"s": "beta(2, 3)", "c": "normal(1, 1)"}
    run = partial(symstab.monte_carlo, LUEDEKER, laws, ["extinct", "c > 1"], 20_000, steps=100, seed=5)
    assert run(workers=1).estimates == run(workers=3).estimates == run(client=client).estimates
    assert run(seed=6).estimates != run().estimates


def test_the_scheduler_option(client, run):
    command = ("sweep", "logistic", "--vary", "r=0:4:9")
    assert run(*command, "--scheduler", client.scheduler.address) == run(*command)


def test_a_worker_that_is_killed_in_mid_sweep_loses_nothing(client, tmp_path):
    parent, mark = os.getpid(), tmp_path / "killed"

    def total(states):
        if os.getpid() != parent and states[0, -1, 0] > 0.1 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), 9)
        return states.sum(axis=(1, 2))

    run = partial(sweep, LUEDEKER, GRID, 10, 100, tail=total, backend="numpy")
    before = set(client.run(os.getpid).values())
    result = run(client=client)
    assert mark.exists()
    assert not before <= set(client.run(os.getpid, on_error="ignore").values())
    assert result.complete
    assert_same(result, run(workers=1))
