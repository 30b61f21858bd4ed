import subprocess
import sys
from pathlib import Path

import pytest

import pvtbench

FLAKY = """\
from pvtbench import algorithm
@algorithm
def flaky(task, rng):
    task.evaluate(task.upper + 1)
    if rng.random() < 0.8:
        raise ValueError(f"lost at {rng.random()}")
    task.evaluate(rng.uniform(task.lower, task.upper, (task.remaining, task.dim)))
"""


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    home = tmp_path_factory.mktemp("stored")
    (home / "flaky.py").write_text(FLAKY)
    study = {
        "runs": 8,
        "budget": 200,
        "problems": {"power": {"use": "pvt-total-power"}},
        "algorithms": {"flaky": {"use": str(home / "flaky.py")}, "random-search": {}},
    }
    return [pvtbench.run_study(study | {"seed": s}, home / str(s), jobs=1, report=False) for s in (1, 2)]


def test_the_terminal_has_the_ranking_and_each_cause_once(cli, folders):
    finished, trials = cli("report", folders[0].folder, "--no-report"), folders[0].trials
    lines = finished.out.splitlines()
    assert (finished.status, lines[0]) == (0, "power: maximise the total equivalent power (W)")
    assert lines[3].split()[:2] == ["1", "random-search"]
    assert f"{(trials['status'] == 'failed').sum()} trials of flaky on power failed" in finished.err
    assert finished.err.count("flaky.py, line 6: ValueError: lost at") == 1
    assert "outside the bounds" in finished.err
    assert "no collector can run at its optimum" in finished.err


def test_merged_folders_make_one_report_elsewhere(cli, folders):
    found = cli("report", *(results.folder for results in folders), "--json").json
    assert (found["trials"], Path(found["report"])) == (32, Path("results/merged/report.html"))
    assert not (folders[0].folder / "report.html").exists()
    assert Path("results/merged/figures/solution-power.png").exists()
    assert "seed (1 or 2)" in Path(found["report"]).read_text("utf-8")
    solution = found["problems"]["power"]["solution"]
    assert pvtbench.get_problem("pvt-total-power").evaluate(solution["x"]) == solution["value"]


def test_with_no_report_neither_matplotlib_nor_scipys_statistics_are_loaded(folders):
    script = (
        "import sys, pvtbench; from pvtbench.cli.report import present;"
        "present(pvtbench.load_results(sys.argv[1]), None, False);"
        "sys.exit('matplotlib' in sys.modules or 'scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, folders[0].folder], capture_output=True).returncode == 0


def test_a_folder_that_is_no_result_is_refused(cli):
    finished = cli("report", "nowhere")
    assert (finished.status, "nowhere is not a result folder" in finished.err) == (2, True)
