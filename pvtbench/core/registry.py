"""From names to algorithms and problems: the built-ins, other packages' entry points, and users' files."""

import pkgutil
import warnings
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from pvtbench.core.algorithm import Algorithm
from pvtbench.core.options import Plugin
from pvtbench.core.problem import Problem, ProblemFactory
from pvtbench.core.user_files import UserFile, load_user_file
from pvtbench.errors import InputError, explain, suggest
from pvtbench.sources import package_folder

KINDS: dict[str, type[Plugin]] = {"algorithms": Algorithm, "problems": ProblemFactory}


def get_problem(name: str | Path, /, **options: Any) -> Problem:
    """Build a problem from its registered name or its .py file. Keywords are its options."""
    factory: ProblemFactory = find("problems", name)[0]
    return factory(**options)


def find_algorithm(use: Any) -> Algorithm:
    found: Algorithm = find("algorithms", use)[0]
    return found


def find(kind: str, use: Any, folder: Path = Path()) -> tuple[Any, UserFile | None]:
    """The plug-in that `use` stands for, and the user's file if it came from one.

    `use` is a name, "file.py", "file.py:name", "module:name" or an object.
    """
    if not isinstance(use, str | Path):
        return adopt(kind, use), None
    use = str(use)
    place, _, member = (use, "", "") if use.endswith(".py") or ":" not in use else use.rpartition(":")
    if place.endswith(".py"):
        file = load_user_file(folder / Path(place).expanduser())
        return _pick(kind, file.module, place, member), file
    if member:
        try:
            return adopt(kind, getattr(import_module(place), member)), None
        except (ImportError, AttributeError, ValueError, TypeError) as error:
            raise InputError(f'cannot load "{use}": {error}') from None
    return _named(kind, use), None


def adopt(kind: str, thing: Any, name: str | None = None) -> Plugin:
    """`thing` as a plug-in. Plain functions need no decorator, and classes go to the adapter that knows them."""
    if isinstance(thing, KINDS[kind]):
        return thing
    if kind == "algorithms" and isinstance(thing, type):
        for module in _module_names(kind):
            if module.endswith("_adapter") and (adapted := _built_in(kind, module).adapt(thing, name)):
                return adapted  # type: ignore[no-any-return]
    elif kind == "problems" and isinstance(thing, Problem):
        return ProblemFactory(lambda: thing, name or "problem")
    elif callable(thing) and not isinstance(thing, Plugin):
        return Algorithm(thing, name) if kind == "algorithms" else ProblemFactory(thing, name)
    raise InputError(f"{thing!r} is no {kind[:-1]}. Give a name, a .py file, or a function.")


def defined_in(kind: str, module: ModuleType) -> dict[str, Any]:
    """The plug-ins that a module makes. One that it only imports, to build on it, is not its own."""
    found = [value for value in vars(module).values() if isinstance(value, KINDS[kind])]
    own = [plugin for plugin in found if plugin.function.__module__ == module.__name__]
    return {plugin.name: plugin for plugin in own or found}


def own_plugins(file: UserFile) -> list[tuple[str, Any]]:
    """Every algorithm and problem that a user's file makes, each with its kind."""
    found = [(kind, plugin) for kind in KINDS for plugin in defined_in(kind, file.module).values()]
    if not found:
        raise InputError(
            f"{Path(str(file.module.__file__)).name} defines no algorithm and no problem. "
            "Mark a function with @pvtbench.algorithm or @pvtbench.problem."
        )
    return [(k, p) for k, p in found if p.function.__module__ == file.module.__name__] or found


def everything(kind: str) -> dict[str, Any]:
    """All registered plug-ins of a kind, by name."""
    found: dict[str, Any] = {}
    for module in _module_names(kind):
        found |= defined_in(kind, _built_in(kind, module))
    for entry in entry_points(group=f"pvtbench.{kind}"):
        if entry.name in found:
            warnings.warn(f'{entry.value} is left out: the name "{entry.name}" is taken.', stacklevel=2)
            continue
        try:
            found[entry.name] = adopt(kind, entry.load(), entry.name)
        except Exception as error:
            warnings.warn(f'the plug-in "{entry.name}" does not load: {explain(error)}', stacklevel=2)
    return dict(sorted(found.items()))


@cache
def _named(kind: str, name: str) -> Plugin:
    # Trying the file of that name first spares the import of all the others.
    for module in _module_names(kind):
        likely = module == name.replace("-", "_") or module == f"{name.partition('-')[0]}_adapter"
        if likely and name in (found := defined_in(kind, _built_in(kind, module))):
            return found[name]  # type: ignore[no-any-return]
    found = everything(kind)
    if name not in found:
        choices = [*found, *(file.name for file in Path().glob("*.py") if file.stem == name)]
        raise InputError(f'there is no {kind[:-1]} "{name}". {suggest(name, choices)}')
    return found[name]  # type: ignore[no-any-return]


def _pick(kind: str, module: ModuleType, place: str, member: str) -> Plugin:
    found = defined_in(kind, module)
    if member:
        chosen = found.get(member, vars(module).get(member))
        if chosen is None:
            raise InputError(f'{place} has no {kind[:-1]} "{member}". {suggest(member, found)}')
        return adopt(kind, chosen)
    if not found:
        raise InputError(f"{place} defines no {kind[:-1]}. Mark a function with @pvtbench.{kind[:-1]}.")
    if len(found) > 1:
        raise InputError(f'{place} defines {", ".join(found)}. Choose one, as in "{place}:{min(found)}".')
    return adopt(kind, *found.values())


def _module_names(kind: str) -> list[str]:
    return [m.name for m in pkgutil.iter_modules([str(package_folder(kind))]) if not m.name.startswith("_")]


def _built_in(kind: str, module: str) -> ModuleType:
    return import_module(f"pvtbench.{kind}.{module}")
