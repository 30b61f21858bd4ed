"""Imports run one way, in the order that docs/architecture.md gives."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TABLE = re.findall(r"^\| `(\w+)(?:/|\.py)` \|.*\|(.*)\|$", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
ALLOWED = {name: set(re.findall(r"\w+", uses)) for name, uses in TABLE}
BASE = {"arrays", "errors", "sources", "output", "schema"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def files_of(layer):
    places = [ROOT / "pvtbench" / layer, ROOT / layer]
    return [file for place in places for file in (*place.glob("*.py"), place.with_suffix(".py")) if file.exists()]


def test_the_table_names_every_layer_and_has_no_cycle():
    present = {path.stem for path in (ROOT / "pvtbench").iterdir() if path.stem[0] != "_" and path.name != "py.typed"}
    assert set(ALLOWED) == present | {"problems", "algorithms"}
    order = list(ALLOWED)
    for place, layer in enumerate(order):
        assert ALLOWED[layer] <= set(order[:place]), layer


@pytest.mark.parametrize("layer", ALLOWED)
def test_a_layer_imports_only_what_the_table_allows(layer):
    allowed = ALLOWED[layer] | {layer} | (set() if layer in BASE else BASE)
    for file in files_of(layer):
        used = {name.split(".")[1] for name in imports(file) if name.startswith("pvtbench.")}
        assert used & set(ALLOWED) <= allowed, file.name


@pytest.mark.parametrize("layer", sorted(set(ALLOWED) - {"report"}))
def test_only_the_report_draws(layer):
    for file in files_of(layer):
        assert not {name.partition(".")[0] for name in imports(file)} & {"matplotlib", "seaborn", "jinja2"}, file.name
