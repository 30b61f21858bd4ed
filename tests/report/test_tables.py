import csv
import io
import math
import re
import shutil
import subprocess
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from pvtbench.report.tables import Cell, Table, csv_text, format_number

PLAIN = [
    "a_b & 50% <x> $5",
    "=1+1",
    "[first] *star* #1 {brace}",
    r"\input{missing} ~ ^ | --- <<",
    "_lead `tick` !`",
    "../x",
    '"quoted", with a comma',
]
FOREIGN = ["Müller Łódź ß", "β = 0.5 Ω/m² ± 1 °C", "粒子群", "рой", "🙂", "two\nlines\x00\x1b"]


def hostile_table(labels):
    rows = [[label, Cell(-1.25e-7 * n, best=n == 1), None] for n, label in enumerate(labels, 1)]
    return Table("../hostile $", " ".join(labels), [labels[0], labels[1], "gap"], rows, note=" ".join(labels))


def compiled(folder, *tables, options=""):
    """The text of the PDF that pdflatex makes of the tables, and its log."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex or pdftotext is not installed")
    body = "\n".join(table.latex() for table in tables)
    preamble = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}"
    (folder / "main.tex").write_text(rf"{preamble}\begin{{document}}Text. {body}\end{{document}}", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "main.tex"]
    latex = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120)
    assert latex.returncode == 0, latex.stdout[-2000:]
    text = subprocess.run(["pdftotext", "-layout", "main.pdf", "-"], cwd=folder, capture_output=True, check=True)
    return text.stdout.decode(), latex.stdout


def test_hostile_labels_compile_and_are_printed_as_typed(tmp_path):
    every_letter = [chr(code) for code in (*range(0x250), *range(0x370, 0x400), *range(0x2010, 0x2090))]
    letters = Table("letters", "Letters", ["a"], [["".join(every_letter[n : n + 4])] for n in range(0, 860, 4)])
    text, _ = compiled(tmp_path, hostile_table(PLAIN + FOREIGN), letters)
    for printed in ("& 50% <x> $5", "=1+1", "[first] *star* #1 {brace}", r"\input{missing}", "---", "7C92 5B50 7FA4"):
        assert printed in text


@pytest.mark.parametrize("options", ["", "twocolumn"])
def test_wide_long_and_wordy_tables_fit_the_page_and_lose_nothing(tmp_path, options):
    header = ["Problem", *(f"algorithm (population={n})" for n in range(15))]
    wide = Table("wide", "Wide", header, [["rtc-france", *(Cell(-1.2345e-12, best=n == 2) for n in range(15))]] * 3)
    long = Table("long", "Long", ["Row", "Value"], [[f"row{n}x", n] for n in range(150)])
    wordy = Table("wordy", "Wordy", ["Claim", "Evidence"], [["A claim " * 9, "Much evidence is here. " * 20]] * 12)
    text, log = compiled(tmp_path, wide, long, wordy, options=options)
    assert "Overfull" not in log
    assert "Float too large" not in log
    assert text.count("1.2345") == 45
    assert all(f"row{n}x" in text for n in range(150))


def test_a_table_of_sixty_pages_compiles(tmp_path):
    text, _ = compiled(tmp_path, Table("huge", "Huge", ["Row"], [[n] for n in range(2640)]))
    assert "Part 60 of 60" in text


def test_latex_uses_booktabs_and_sets_numbers_as_mathematics():
    latex = Table("t", "Caption", ["Name", "Gap"], [["1e-5", Cell(-1.25e-7, best=True)]]).latex()
    assert re.findall(r"\\(\w+)rule", latex) == ["top", "mid", "bottom"]
    assert r"1e-5 & \textbf{\boldmath $-1.25{\times}10^{-7}$}" in latex


def test_markdown_shows_hostile_labels_as_typed():
    labels = PLAIN + FOREIGN[:-1]
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(hostile_table(labels).markdown())
    cells = [token.children for before, token in pairwise(tokens) if before.type == "td_open"]
    assert [[(part.type, part.content) for part in cell] for cell in cells[::3]] == [[("text", s)] for s in labels]
    assert ["strong_open" in [part.type for part in cell] for cell in cells[1::3]] == [True] + [False] * 11


@pytest.mark.parametrize("formula", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "\r=1"])
def test_csv_holds_no_formula(formula):
    frame = pd.DataFrame({formula: [formula], "kind": pd.Categorical([formula]), "number": [-2.5]})
    for text in (csv_text(frame), Table("t", "", list(frame), [[formula, formula, -2.5]]).csv()):
        header, row = csv.reader(io.StringIO(text, newline=""))
        assert all(field.startswith("'") for field in (header[0], row[0], row[1]))
        assert row[2] == "-2.5"


@given(st.floats(allow_nan=False))
def test_csv_keeps_every_digit(value):
    assert float(Table("t", "", ["v"], [[Cell(np.float64(value), "rounded")]]).csv().split()[1]) == value
    assert float(csv_text(pd.DataFrame({"v": [value]})).split()[1]) == value


def test_csv_names_the_best_in_a_column_of_its_own():
    table = Table("t", "", ["Problem", "a", "b"], [["p", Cell(1, best=True), 2], ["q", None, Cell(3, best=True)]])
    assert table.csv() == "Problem,a,b,Marked best\np,1,2,a\nq,,3,b\n"


def test_a_frame_keeps_its_times_gaps_and_twin_headings():
    frame = pd.DataFrame([[pd.Timestamp("2026-06-01 12:00+02:00"), math.nan, None]], columns=["time", "x", "x"])
    assert csv_text(frame) == "time,x,x\n2026-06-01 12:00:00+02:00,,\n"


def test_no_format_shows_nan():
    table = Table("t", "", ["a", "b"], [[math.nan, Cell(np.float32("nan"))]])
    assert "nan" not in (table.latex() + table.csv() + table.markdown()).lower()


@pytest.mark.parametrize(
    ("value", "text"),
    [(123456789, "123456789"), (123456.7, "123457"), (7.730062e-4, "0.00077301"), (1e-7, "1e-7"), (-0.0, "0")],
)
def test_numbers_are_shown_to_five_digits(value, text):
    assert format_number(value) == text


def test_a_ragged_table_is_refused():
    with pytest.raises(ValueError, match="1 entries for 2 headings"):
        Table("t", "", ["a", "b"], [[1]])
