"""The base of every table in `herijk.toml`."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of settings. A field's docstring is its comment in the starter file and the docs."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False
    )
