"""When the last worker starts, and what this process does in its place."""

import os
import subprocess
import sys
import threading

import joblib
import pytest
from studying import assert_same_numbers, write_study

from pvtbench import load_results, run_study
from pvtbench.experiment.workers import backends
from pvtbench.experiment.workers.messages import Chunk

CHUNKS = [Chunk(cell, b"", b"", 1, None, {}) for cell in range(6)]


@pytest.mark.parametrize(
    ("jobs", "is_brief", "patience", "workers"),
    [(None, True, 1e9, 2), (None, True, 0.0, 3), (None, False, 1e9, 3), (3, True, 1e9, 3), (1, True, 0.0, 1)],
)
def test_only_brief_work_leaves_a_core_and_only_while_it_is_brief(monkeypatch, jobs, is_brief, patience, workers):
    threads, done, together = set(), [], threading.Barrier(workers, timeout=60)

    def run(self, chunk, emit):
        threads.add(threading.get_ident())
        together.wait()
        emit(chunk.cell)

    monkeypatch.setattr(joblib, "cpu_count", lambda: 3)
    monkeypatch.setattr(backends, "BRIEF_SECONDS", patience)
    monkeypatch.setattr(backends.Supervisor, "run", run)
    with backends.local(jobs, is_brief) as backend:
        backend.execute(CHUNKS, done.append, lambda: False)
    assert (len(threads), sorted(done)) == (workers, list(range(6)))


# Two cores are made out, so that one is held back on any machine.
FIRST_RUN = """
import os, sys
import joblib
from pvtbench.cli import main
from pvtbench.api import run_study
from pvtbench.experiment.workers import compiling

assert "pandas" not in sys.modules
joblib.cpu_count = os.cpu_count = lambda: 2
compile_search = compiling.compile_search
compiling.compile_search = lambda *args: print("here:", args[0].name) or compile_search(*args)
main()
"""


def test_a_first_run_that_this_process_helps_to_compile_gives_the_usual_trials(tmp_path):
    study = write_study(tmp_path, "[algorithms.jaya]\n[algorithms.random-search]")
    command = [sys.executable, "-c", FIRST_RUN, "run", study, "--out", "cold", "--no-report"]
    environment = os.environ | {"PVTBENCH_CACHE": str(tmp_path / "cache")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert "here: random-search" in done.stderr
    assert_same_numbers(load_results(tmp_path / "cold"), run_study(study, tmp_path / "usual", jobs=1, report=False))
