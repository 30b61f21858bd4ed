"""Checking a file's tables against a model, with our own plain messages."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from pvtbench.errors import InputError, suggest


class Schema(BaseModel):
    """A table that users write. It takes no unknown key, and no text for a number."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table if isinstance(table, Mapping) else ():
            if key not in known:
                raise ValueError(f'there is no setting "{key}". {suggest(str(key), known)}')
        return table


M = TypeVar("M", bound=BaseModel)


def validate(model: type[M], table: Any) -> M:
    try:
        return model.model_validate(table)
    except ValidationError as errors:
        error = errors.errors()[0]
    place = ".".join(str(part + 1 if isinstance(part, int) else part) for part in error["loc"])
    if error["type"] == "missing":
        raise InputError(f'"{place}" is missing.')
    if error["type"] == "value_error":
        raise InputError(f"{place}: " * bool(place) + str(error["ctx"]["error"]))
    raise InputError(f'"{place}" {describe_error(error)}')


def describe_error(error: Mapping[str, Any]) -> str:
    """One of pydantic's complaints, as the end of a sentence about a value."""
    wish = f"must {error['msg'].partition(' should ')[2]}" if " should " in error["msg"] else "is wrong"
    for jargon, plain in (
        ("valid dictionary", "table"),
        ("valid tuple", "list"),
        ("valid integer", "whole number"),
        ("a valid string", "text in quotes"),
        ("a valid boolean", "true or false"),
        ("valid ", ""),
        (" after validation", ""),
    ):
        wish = wish.replace(jargon, plain)
    return f"{wish.partition(' or instance of')[0]}, but is {error['input']!r}."
