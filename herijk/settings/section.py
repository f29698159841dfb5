"""The base of every table in `herijk.toml`."""

from typing import Any, get_args

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of settings. A field's docstring is its comment in the starter file and the docs."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False
    )


def model_in(annotation: Any) -> type[BaseModel] | None:
    """The table of settings that a field holds: itself, or in a list, a dict or an option."""
    if not get_args(annotation):
        is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
        return annotation if is_model else None
    return next(filter(None, map(model_in, get_args(annotation))), None)
