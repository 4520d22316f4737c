"""The benchmarks are timed, so they do not run here; but their command must work."""

import pytest

from benchmarks.__main__ import main
from benchmarks.measuring import Figure


def test_an_unknown_name_is_answered_with_the_known_ones():
    with pytest.raises(SystemExit, match="no benchmark sprint; there are start, load, "):
        main(["sprint"])


@pytest.mark.exhaustive
def test_without_java_a_comparison_is_skipped_and_says_why(monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["market_day"]) == 0
    assert "| `market_day` | **skipped**: WireMock needs Java |" in capsys.readouterr().out


@pytest.mark.parametrize(("rate", "met"), [(249, False), (250, True)])
def test_a_rate_meets_its_goal_from_above(rate, met):
    assert Figure("rate", rate, "", "peer", 1000, 0.25, relative=True, at_least=True).met is met
