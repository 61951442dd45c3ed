"""The benchmark runs and counts what it should. Its times are not tested."""

from fcvplan.cli.main import main
from helpers import CASES


def test_speed_and_scaling_solve_the_draws_that_they_claim(capsys):
    arguments = ["--draws", "2", "--only", "speed", "--only", "scaling"]
    assert main(["benchmark", str(CASES / "one-zone"), *arguments]) == 0
    lines = [line for line in capsys.readouterr().out.splitlines() if " draws in " in line]
    assert [line.split(": ")[1].split()[0] for line in lines] == ["28", "14", "6", "60"]
    assert all(line.endswith(" 0 not proven optimal.") for line in lines)
