"""Reads JSON, with errors that say what is wrong with the file."""

from __future__ import annotations

import json
import re
from typing import Any

from symsynth.base import files, json_text
from symsynth.errors import InputError
from symsynth.expressions.source import Source


def read_json(path: files.StrPath) -> Any:
    name, text = files.display_name(path), files.read_text(path)
    try:
        return json_text.decode(text)
    except json.JSONDecodeError as error:
        if not text.strip():
            raise InputError(f"{name} is empty") from None
        unfinished_word = re.fullmatch(r"[\w.+-]*", text[error.pos :].rstrip())
        if text.lstrip().startswith("{") and (
            unfinished_word or error.msg.startswith("Unterminated")
        ):
            raise InputError(f"{name} is cut short: it ends in the middle of its content") from None
        offset = len(Source(name, text[: error.pos]).text)
        raise Source(name, text).error(f"this is not valid JSON: {error.msg}", offset) from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} holds a number or a nesting too large to be read") from None
