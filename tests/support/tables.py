"""Small tables, and ways to save and read them."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd

from fairseat.inputs.capacities import CapacitySource
from fairseat.inputs.scores import rank_scores
from fairseat.tables.layout import SCORES
from fairseat.tables.read import read_table

LISTS = {"11": {"1": 0.9, "2": 0.6, "3": 0.25}, "12": {"1": 0.8, "3": 0.5, "2": 0.125}}
SCORED = [[user, service, score] for user, own in LISTS.items() for service, score in own.items()]
RANKED = [[user, one, 1 / at] for user, own in LISTS.items() for at, one in enumerate(own, 1)]
LONG = pd.DataFrame(SCORED, columns=["user", "item", "score"]).astype({"user": int, "item": int})


def workbook(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def edited(book, old, new):
    """A workbook as another program would have written it."""
    archive = zipfile.ZipFile(io.BytesIO(book))
    files = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in files.values())
    return zipped({name: content.replace(old, new) for name, content in files.items()})


def saved(write, *arguments, **options):
    out = io.BytesIO()
    write(*arguments, out, **options)
    return out.getvalue()


def save(path, content):
    """Text, bytes, or a mapping that stands for a folder."""
    if isinstance(content, dict):
        for name, inner in content.items():
            save(path / name, inner)
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def reader(folder):
    def read(content, layout=SCORES, known=None, **options):
        path = save(folder / ("folder" if isinstance(content, dict) else "file"), content)
        known = known and pd.Index(known, dtype=str)
        frame = read_table(path, layout, known=known, **options).frame
        return frame[list(layout.required)].to_numpy().tolist()

    return read


def wishes(scores, capacities):
    """Each user's services, best first."""
    ranked = rank_scores(scores, CapacitySource(capacities))
    lists = np.split(ranked.services.text.to_numpy()[ranked.candidates], ranked.starts[1:-1])
    return dict(zip(ranked.users.text, map(list, lists), strict=True))


def warnings_in(caplog):
    return "\n".join(one.getMessage() for one in caplog.records if one.levelname == "WARNING")


def short_ids(value):
    return value if isinstance(value, str) and len(value) < 50 else ""
