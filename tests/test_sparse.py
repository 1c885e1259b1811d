import subprocess
import sys


def test_a_study_with_no_network_does_not_wait_for_scipy():
    code = (
        "import sys, tendopt, tendopt.report.page; tendopt.Scenario(tendopt.example()).run(); "
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
