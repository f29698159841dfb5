"""Read `herijk.toml`, and say where it is wrong and what would be right."""

import codecs
import re
import tomllib
from bisect import bisect_left
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from herijk.errors import InputError
from herijk.settings.model import SETTINGS_FILE, Settings
from herijk.settings.section import model_in

__all__ = ["load_settings"]

_Keys = Sequence[str | int]

_EXPECTED = {
    "string_type": 'write it in quotes, as in "068"',
    "bool_type": "write true or false",
    "bool_parsing": "write true or false",
    "dict_type": "write a table, as in { name = ... }",
    "model_type": "it must be a table, with its name in [brackets] on a line of its own",
    "tuple_type": "write a list in [brackets], or for tables put the name in [[double brackets]]",
    "list_type": "write a list in [brackets]",
    "float_parsing": "write a number with a decimal point, without quotes or a unit",
}


def load_settings(archive: Path) -> Settings:
    """The archive's settings, or the defaults if it has no settings file."""
    file = archive / SETTINGS_FILE
    if not file.is_file():
        return Settings()
    text = _text(file)
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise _not_toml(text, str(error)) from None
    try:
        return Settings.model_validate(content)
    except ValidationError as error:
        faults = error.errors()
    keys = _written_keys(content, faults[0]["loc"])
    others = len({tuple(_written_keys(content, fault["loc"])) for fault in faults}) - 1
    more = f" After that, {others} more will need mending." if others else ""
    raise InputError(SETTINGS_FILE, _explained(faults[0], keys) + more, _line_of(text, keys))


def _text(file: Path) -> str:
    try:
        raw = file.read_bytes()
    except OSError as error:
        raise InputError(SETTINGS_FILE, f"cannot be opened: {error.strerror}.") from None
    marked = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return re.sub("\r\n?", "\n", raw.decode("utf-16" if marked else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(SETTINGS_FILE, "this is not UTF-8. Save the file so.", line) from None


def _not_toml(text: str, complaint: str) -> InputError:
    cause, _, place = complaint.partition(" (at ")
    lines = text.rstrip().split("\n")
    found = re.match(r"line (\d+)", place)
    line = min(int(found[1]), len(lines)) if found else len(lines)
    written = lines[line - 1].strip()
    if re.search("[“”„‘’]", written):
        remedy = 'Use straight quotes (").'
    elif "\\" in written:
        remedy = "Write paths with forward slashes."
    elif re.search(r"=\s*-?\d+,\d+\s*$", written):
        remedy = "Write numbers with a decimal point."
    elif "twice" in cause or "overwrite" in cause:
        remedy = "Give each setting and each table once."
    else:
        remedy = 'Put text and paths in quotes, as in [files."a.csv"] and date_order = "dmy".'
    return InputError(SETTINGS_FILE, f"`{written[:80]}` is not TOML ({cause}). {remedy}", line)


def _explained(fault: ErrorDetails, keys: _Keys) -> str:
    name = next((key for key in reversed(keys) if isinstance(key, str)), SETTINGS_FILE)
    if fault["type"] == "extra_forbidden":
        return f'"{name}" is not a setting here. {_suggestion(name, keys, fault["input"])}'
    wanted = _EXPECTED.get(fault["type"]) or fault["msg"].removeprefix("Value error, ")
    wanted = wanted.replace("Input should", "it should").replace("'", '"').rstrip(".")
    if keys[:1] == ["files"] and len(keys) == 2 and fault["type"] == "model_type":
        wanted = 'put it below the name of its file, as in [files."a.csv"]'
    if isinstance(fault["input"], dict):
        return f"{name}: {wanted}."
    value = fault["input"]
    shown = f'"{value}"' if isinstance(value, str) else str(value).lower()
    return f"{name} is {shown[:80]}; {wanted}."


def _suggestion(name: str, keys: _Keys, value: Any) -> str:
    known = list(_model_at(keys[:-1]).model_fields)
    close = get_close_matches(name.lower(), known, 1)
    if keys[0] == "files" and len(keys) == 3 and isinstance(value, dict) and not close:
        return f'Put a file\'s name in quotes: [files."{keys[1]}.{name}"].'
    homes = [
        '[files."NAME"]' if section == "files" else f"[{section}]"
        for section in Settings.model_fields
        if _model_at([section]) is not Settings and name in _model_at([section]).model_fields
    ]
    if name in Settings.model_fields:
        return "It belongs at the top of the file, above every [table]."
    if homes:
        return f"It belongs directly under {' or '.join(homes)}."
    if close:
        return f'Did you mean "{close[0]}"?'
    return f"There are {', '.join(known)}."


def _model_at(keys: _Keys) -> type[BaseModel]:
    """The section in which the table at `keys` is declared."""
    model: type[BaseModel] = Settings
    remaining = list(keys)
    while remaining:
        field = model.model_fields.get(str(remaining.pop(0)))
        if field is not None and (inner := model_in(field.annotation)) is not None:
            model = inner
            if inner is not field.annotation and type(None) not in get_args(field.annotation):
                remaining = remaining[1:]
    return model


def _written_keys(content: Any, keys: _Keys) -> list[str | int]:
    """As many of `keys` as lead somewhere in `content`."""
    found: list[str | int] = []
    for key in keys:
        in_list = isinstance(content, list) and isinstance(key, int) and key < len(content)
        if not in_list and not (isinstance(content, dict) and key in content):
            break
        content = content[key]
        found.append(key)
    return found


def _line_of(text: str, keys: _Keys) -> int | None:
    """Where `keys` is set. The TOML parser keeps no positions, so ask it of shorter files."""
    lines = text.split("\n")

    def is_set_by(count: int) -> bool:
        for end in range(count, len(lines) + 1):
            try:
                return len(_written_keys(tomllib.loads("\n".join(lines[:end])), keys)) == len(keys)
            except tomllib.TOMLDecodeError:
                continue
        return True

    return bisect_left(range(len(lines) + 1), True, key=is_set_by) or None
