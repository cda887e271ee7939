"""The options for reading a table, and how a message spells them. Nothing slow is imported."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

SHAPES = ("rows", "matrix", "transposed", "choices", "lists")
OWN_ROLES = ("capacity", "group", "priority")  # Each is in one table, which need not be named.

# Python's functions take no options: the caller reads the table as they like, and changes that.
IN_PYTHON = {
    "ranks": "a table of user, service and rank",
    "skip_missing": "dropna() or drop_nulls()",
    "shape": "a table of user, service and score",
}


@dataclass(frozen=True)
class Options:
    """Those above `caller` are the keys of the workflow's `read`."""

    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)  # by role; numbers from 1
    header: bool | None = None
    shape: str | None = None
    ranks: bool = False
    skip_missing: bool = False
    sheet: str | None = None
    caller: Literal["command", "workflow", "python"] = "workflow"
    reserved: Collection[str] = ()  # names of columns that get no role, unless they are chosen
    other_columns: bool = False  # whether to read the columns without a role too

    def spell(self, table: str, option: str, value: object = True, role: str = "") -> str:
        """An option as this caller would give it for this table."""
        if self.caller == "python":
            if option == "columns":
                return f"a column named {role!r}"
            return IN_PYTHON.get(option, f"the {option} option of pandas, and pass the table")
        if self.caller == "workflow":
            key = ("" if table == "capacities" else "read.") + option + (role and f".{role}")
            return f"`{key}: {str(value).lower() if isinstance(value, bool) else value}`"
        own = table == "scores" or role in OWN_ROLES or option in ("encoding", "decimal")
        if option == "columns":
            return f"--column {'' if own else f'{table}.'}{role}={value}"
        if option == "header":
            value = "yes" if value else "no"
        flag = f"--{option.replace('_', '-')}"
        return flag if value is True else f"{flag} {'' if own else f'{table}='}{value}"
