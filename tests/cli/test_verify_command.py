"""`symstab verify` and its exit statuses."""

import json

import pytest

LOGISTIC = "x[n+1] = r*x[n]*(1 - x[n])\nwhere r > 0\nstates nonnegative\n"
RIGHT = 'claim "Theorem 1" stable iff 1 < r < 3\n'
WRONG = 'claim "Theorem 2" stable iff 1 < r <= 3\n'
EMPTY = 'claim "Theorem 3" stable iff r > 5 given r < 0\n'


@pytest.mark.parametrize(
    ("claims", "status", "shown"),
    [
        (RIGHT, 0, "Theorem 1: Proved"),
        (RIGHT + WRONG, 1, "Theorem 2: refuted. At r = 3"),
        (RIGHT + EMPTY, 3, "Theorem 3: undecided"),
        (EMPTY + WRONG, 1, "1 refuted, 1 undecided"),
    ],
)
def test_the_status_is_that_of_the_worst_claim(run, claims, status, shown):
    outcome = run("verify", "-", "--budget", 200, stdin=LOGISTIC + claims)
    assert outcome.status == status
    assert shown.lower() in outcome.out.lower()


def test_a_claim_on_the_command_line_replaces_those_of_the_file(run):
    outcome = run("verify", "-", "--claim", "flip r = 3", "--budget", 200, stdin=LOGISTIC + WRONG)
    assert outcome.status == 0
    assert "Theorem 2" not in outcome.out


def test_settings_apply_to_the_claims(run):
    statuses = [
        run(
            "verify", "luedeker", "--set", f"s={s}", "--claim", "stable iff c > 1 - s", "--budget", 200
        ).status
        for s in ("1/2", "1/4")
    ]
    assert statuses == [0, 1]


def test_json_and_the_figure(run, tmp_path):
    figure = tmp_path / "witness.png"
    arguments = ("--format", "json", "--plot", figure, "--budget", 200)
    outcome = run("verify", "-", *arguments, stdin=LOGISTIC + WRONG)
    (verdict,) = json.loads(outcome.out)["verifications"]
    assert (outcome.status, verdict["status"], verdict["claim"]["line"]) == (1, "refuted", 4)
    assert list(verdict["witness"]) == ["r"]
    assert figure.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("claims", "message"),
    [
        ("", "nothing to verify"),
        ("claim stable iff q < 3", "q is not a name"),
        ("claim stabel iff r < 3", "stable"),
        ("claim jacobian [1, 2; 3, 4]", "line 4"),
    ],
)
def test_bad_claims_exit_with_two(run, claims, message):
    outcome = run("verify", "-", stdin=LOGISTIC + claims)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
