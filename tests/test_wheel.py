"""The package as a user installs it: from a wheel that was built from the sdist, outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = {"pvtbench": "pvtbench", **{name: f"pvtbench/{name}" for name in ("problems", "algorithms", "studies")}}


def test_the_wheel_is_whole_and_walks_the_five_minute_path(tmp_path):
    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "work"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {
        f"{home}/{file.relative_to(source / folder).as_posix()}"
        for folder, home in FOLDERS.items()
        for file in (source / folder).rglob("*.*")
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", source], check=True, capture_output=True)
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(site)
    shutil.rmtree(source)
    work.mkdir()
    # -S leaves out the hook of the editable install. The cache has nowhere to go.
    paths = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    environment = os.environ | {"PYTHONPATH": paths, "PVTBENCH_CACHE": os.devnull}

    def pvtbench(*arguments):
        command = [sys.executable, "-S", "-m", "pvtbench", *arguments]
        done = subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    pvtbench("new", "algorithm", "mine")
    assert "mine" in pvtbench("run", "total-power", "--add", "mine.py", "--runs", "2", "--jobs", "1")
    assert "mine" in (work / "results" / "total-power" / "report.html").read_text("utf-8")
