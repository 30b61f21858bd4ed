"""`pvtbench new`"""

import re
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from pvtbench.cli.console import Json, print_json
from pvtbench.errors import InputError, suggest
from pvtbench.output import writing

SUFFIXES = {"algorithm": ".py", "problem": ".py", "study": ".toml"}


def command(
    kind: Annotated[str, typer.Argument(metavar="algorithm|problem|study")],
    name: Annotated[str, typer.Argument(metavar="NAME")],
    as_json: Json = False,
) -> None:
    """Write a working algorithm, problem or study to start from."""
    if kind not in SUFFIXES:
        raise InputError(f'there is no kind "{kind}". {suggest(kind, SUFFIXES)}')
    name = name.removesuffix(SUFFIXES[kind])
    if not re.fullmatch(r"\w[\w-]{0,59}", name):
        raise InputError(f'"{name}" will not do as a name. Use up to 60 letters, digits, - and _.')
    file = Path(name + SUFFIXES[kind])
    template = Template((Path(__file__).parent / "templates" / f"{kind}.txt").read_text("utf-8"))
    if file.exists():
        raise InputError(f"{file} exists already, and stays as it is. Choose another name.")
    with writing(file), file.open("x", encoding="utf-8") as opened:
        opened.write(template.substitute(name=name, file=file))
    if as_json:
        print_json({"file": file})
    else:
        print(f"Wrote {file}. Edit it, then: pvtbench {'run' if kind == 'study' else 'check'} {file}")
