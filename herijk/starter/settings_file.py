"""A `herijk.toml` that explains every setting, made from the settings' own docstrings."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from herijk.settings import Settings
from herijk.settings.section import model_in

__all__ = ["commented_settings"]

_OPENING = """\
## The settings of this archive. All are optional, and each is shown with its default.
## To change one, remove the "# " before it, and before its [heading] if that has one too.
## Where "..." stands there is no default: write a value.
"""
_WIDTH = 100


def commented_settings() -> str:
    """The text of the file. As it stands it gives the defaults."""
    return _OPENING + "".join(f"{line}\n" for line in _section(Settings(), "", optional=False))


def _section(defaults: BaseModel | type[BaseModel], name: str, optional: bool) -> Iterator[str]:
    """The keys of a table and then the tables within it, which is the order that TOML needs."""
    fields = (defaults if isinstance(defaults, type) else type(defaults)).model_fields
    tables = {key: field for key, field in fields.items() if model_in(field.annotation)}
    for key, field in fields.items():
        if key not in tables:
            yield ""
            yield from _comment(field.description, _choices(field.annotation))
            # Written out, so that a later format can tell what this file means.
            mark = "" if key == "format_version" else "# "
            yield f"{mark}{key} = {_toml(_default(defaults, key, field))}"
    for key, field in tables.items():
        model = model_in(field.annotation)
        assert model is not None
        default = _default(defaults, key, field)
        is_set = isinstance(default, BaseModel)
        heading = f"{name}.{key}".lstrip(".") + ('."NAME"' if isinstance(default, dict) else "")
        if isinstance(default, list | tuple):
            heading = f"[{heading}]"
        yield from ("", "")
        yield from _comment(field.description or model.__doc__, [])
        # An empty table of this sort would not be the same as none.
        left_out = optional or not is_set
        yield f"{'# ' if left_out else ''}[{heading}]"
        yield from _section(default if is_set else model, heading.strip("[]"), left_out)


def _default(defaults: BaseModel | type[BaseModel], key: str, field: FieldInfo) -> Any:
    if isinstance(defaults, BaseModel):
        return getattr(defaults, key)
    return None if field.is_required() else field.get_default(call_default_factory=True)


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    if get_origin(annotation) in (dict, list, tuple):
        return []
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _comment(description: str | None, choices: list[Any]) -> list[str]:
    text = " ".join((description or "").split())
    if len(choices) > 1:
        text += f" One of {', '.join(map(_toml, choices))}."
    return textwrap.wrap(
        text, _WIDTH, initial_indent="## ", subsequent_indent="## ", break_on_hyphens=False
    )


def _toml(value: Any) -> str:
    if value is None:
        return "..."
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(to_jsonable_python(value), ensure_ascii=False)
