"""From a system file's [module] table to the module that the kernels take."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pvtbench.errors import InputError
from pvtbench.physics.module import Module, effective_absorptance, electrical_power
from pvtbench.physics.translation import BAND_GAP, POA_REF, TEMP_REF
from pvtbench.simulation.settings import Laminate

POINTS = ("i_sc", "v_oc", "i_mp", "v_mp", "cells_in_series")
DATASHEET = (*POINTS, "alpha_sc", "beta_voc", "ideality")
LINEAR = ("efficiency", "temp_coefficient")
USUAL_TEMP_COEFFICIENT = -0.0045  # 1/K, of crystalline silicon

BUILT_IN: dict[str, dict[str, float]] = {
    # The `hybrid` paper's SAYA-P130-28. Its stated ideality of 1.3 needs a negative series resistance.
    "water": dict(zip(POINTS, (9.12, 18.23, 8.254, 15.68, 28), strict=True), area=0.84, alpha_sc=0.00053, ideality=1.0),
    # The `network` paper names no module. This is a usual one of 60 W.
    "air": dict(zip(POINTS, (3.8, 21.1, 3.5, 17.1, 36), strict=True), area=0.54, alpha_sc=0.0025, beta_voc=-0.08),
}


def completed(table: Mapping[str, Any], base: str) -> dict[str, Any]:
    """A [module] table with the built-in module in it, unless it describes one of its own."""
    if "efficiency" in table:
        return {"temp_coefficient": USUAL_TEMP_COEFFICIENT, **table}
    if any(key in table for key in (*POINTS, *LINEAR, "file")):
        return dict(table)
    rivals = {"beta_voc", "ideality"} if {"beta_voc", "ideality"} & set(table) else set()
    return {**{key: value for key, value in BUILT_IN[base].items() if key not in rivals}, **table}


def build_module(laminate: Laminate, collector_area: float, folder: Path) -> Module:
    absorptance = effective_absorptance(
        laminate.transmittance, laminate.absorptance, laminate.packing, laminate.back_absorptance
    )
    module = Module(absorptance, laminate.emissivity, area=laminate.area or collector_area)
    module = module._replace(**_electrical_side(laminate, folder))
    efficiency = electrical_power(module, POA_REF, TEMP_REF) / POA_REF
    if efficiency > min(absorptance, 0.5):
        raise InputError(
            f"on {module.area:g} m2 it would turn {efficiency:.0%} of the sun into electricity, and it absorbs "
            f'{absorptance:.0%}. Check its power, its "area" and its "absorptance".'
        )
    return module


def _electrical_side(laminate: Laminate, folder: Path) -> dict[str, float]:
    ways = [[key for key in keys if getattr(laminate, key) is not None] for keys in (LINEAR, DATASHEET, ("file",))]
    if len(given := [keys[0] for keys in ways if keys]) > 1:
        raise InputError(
            f'"{given[0]}" and "{given[1]}" describe it in two ways. Give an efficiency, a datasheet or a file.'
        )
    if laminate.file is not None:
        return _from_file(folder / Path(laminate.file).expanduser())
    linear, datasheet, _ = ways
    if missing := [key for key in (LINEAR if linear else POINTS) if key not in linear + datasheet]:
        raise InputError(f'"{given[0]}" needs {", ".join(missing)} beside it.')
    values = {key: getattr(laminate, key) for key in linear + datasheet}
    return values if linear else _from_datasheet(values)


def _from_datasheet(values: dict[str, Any]) -> dict[str, float]:
    from pvtbench.fitting.datasheet import fit_datasheet

    fit = fit_datasheet(**values)
    five = dict(zip(("iph", "i0", "rs", "rsh", "a"), map(float, fit.parameters.values()), strict=True))
    return {**five, "alpha_sc": values.get("alpha_sc", 0.0), "band_gap": BAND_GAP}
