"""zenodo-deposits.json: which record a folder uploads to, for each server and `zenodo.record`."""

import json
import secrets
from pathlib import Path

from fairseat.errors import InputError

# Zenodo gives all versions of a record one more number, the concept.
CONCEPT = "all versions of "
# Zenodo deletes that number with a draft of version 2, so a published version's is kept too.
PUBLISHED = "a published version of "


class DepositsFile:
    def __init__(self, path: Path, server: str, configured: int | None) -> None:
        self.path, self._server = path, server
        self._key = f"{server} {configured or ''}".strip()
        try:
            self._numbers = json.loads(path.read_bytes()) if path.exists() else {}
            if not all(type(number) is int for number in self._numbers.values()):
                raise ValueError("it holds something other than records' numbers")
        except (ValueError, AttributeError) as error:
            raise InputError(
                f"{path} is damaged ({error}); delete it and set zenodo.record"
            ) from None
        self.number: int | None = self._numbers.get(self._key)
        self.concept: int | None = self._numbers.get(CONCEPT + self._key)

    def configured_before(self) -> list[str]:
        """The values that `zenodo.record` has had for this server."""
        keys = (key.partition(" ") for key in self._numbers)
        return [record for server, _, record in keys if server == self._server and record]

    def published(self, concept: int) -> int | None:
        return self._numbers.get(f"{PUBLISHED}{self._server} {concept}")

    def keep(self, number: int, concept: int, published: int | None = None) -> None:
        self._numbers |= {self._key: number, CONCEPT + self._key: concept}
        if published:
            self._numbers[f"{PUBLISHED}{self._server} {concept}"] = published
        target = self.path.resolve()
        unfinished = target.with_name(f".fairseat-{secrets.token_hex(6)}.tmp")
        try:
            unfinished.write_text(json.dumps(self._numbers, indent=1) + "\n")
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
