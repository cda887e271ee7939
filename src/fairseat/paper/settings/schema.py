"""Checking a config against its JSON schema, with messages that name the key."""

import math
from contextlib import suppress
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from fairseat.errors import InputError, did_you_mean

WORDS = {"true": True, "false": False, "null": None, "none": None}


def conform(config: dict[str, Any], schema: dict[str, Any]) -> dict[str, Any]:
    """A checked copy, in which the text that `--config` delivers has the schema's types."""
    typed = _typed(config, schema, schema["$defs"])
    problems = sorted(
        {_explain(error) for error in Draft202012Validator(schema).iter_errors(typed)}
    )
    if problems:
        raise InputError("\n".join(f"config: {problem}" for problem in problems))
    return typed


def _typed(value: Any, schema: Any, definitions: dict[str, Any]) -> Any:
    if not isinstance(schema, dict):
        return value
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    declared = schema.get("type", [])
    types = [declared] if isinstance(declared, str) else declared
    if isinstance(value, dict):
        known, others = schema.get("properties", {}), schema.get("additionalProperties")
        return {str(k): _typed(v, known.get(k, others), definitions) for k, v in value.items()}
    if isinstance(value, list):
        return [_typed(item, schema.get("items"), definitions) for item in value]
    value = _typed_scalar(value, types)
    alone = (
        "array" in types and value is not None and not ("integer" in types and type(value) is int)
    )
    return [_typed(value, schema.get("items"), definitions)] if alone else value


def _typed_scalar(value: Any, types: list[str]) -> Any:
    if value is None and "object" in types:  # a key with nothing under it
        return {}
    if isinstance(value, str) and value.lower() in WORDS:
        word = WORDS[value.lower()]
        if ("null" if word is None else "boolean") in types:
            return word
    if {"integer", "number"} & set(types) and not isinstance(value, bool):
        with suppress(TypeError, ValueError):
            if not math.isfinite(number := float(value)):
                return str(value)
            return int(number) if "integer" in types and number.is_integer() else number
    return str(value) if "string" in types and type(value) in (int, float) else value


def _explain(error: ValidationError) -> str:
    path = ".".join(map(str, error.absolute_path))
    schema: Any = error.schema
    instance: Any = error.instance
    if error.validator == "additionalProperties":
        return "; ".join(
            f"unknown key {f'{path}.{key}'.lstrip('.')!r}{did_you_mean(key, schema['properties'])}"
            for key in instance
            if key not in schema["properties"]
        )
    if error.validator == "pattern":
        return f"{path}: {instance!r} must be {schema['description']}"
    return f"{path}: {error.message}".removeprefix(": ")
