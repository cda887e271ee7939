"""Formats that are not read. They are refused by name, as some would pass for a table."""

import re

from fairseat.errors import InputError

SAVE = "save the table as CSV or Parquet"
AS_FORM = "write a row for each voter, with the columns user, choice 1, choice 2 ..."
AS_ROWS = "write a row for each user and service"

BINARY = {
    rb"\xd0\xcf\x11\xe0": ("an old or encrypted Excel file", "save it as plain xlsx or CSV"),
    rb"PK\x03\x04.{26}mimetype": ("an OpenDocument file", "save it as xlsx or CSV"),
    rb"\x80[\x02-\x05][\x95c}\](]": ("a Python pickle", SAVE),
    rb"\x93NUMPY": ("a NumPy array", SAVE),
    rb"\x89HDF": ("an HDF5 file", SAVE),
    rb"SQLite format 3\0": ("an SQLite database", SAVE),
    rb"Obj\x01": ("an Avro file", SAVE),
    rb"(RD[XA]\d\n)?X\n\0\0\0": ("an R data file", SAVE),
    rb"%PDF-": ("a PDF file", SAVE),
    rb".{257}ustar(\0| {2}\0)": ("a tar archive", "unpack it"),
}
TEXT = {
    rb"(#.*\n)*# *(DATA TYPE|NUMBER ALTERNATIVES):": ("in PrefLib's format", AS_FORM),
    rb"(#.*\n)*(\d+: [\d{][\d,{} ]*\r?(\n|\Z)){2}": ("in PrefLib's format", AS_FORM),
    rb"\d+\r?\n1,.*\n(\d+,.*\n)+?\d+,\d+,\d+\r?\n\d+,[\d{]": ("in PrefLib's old format", AS_FORM),
    rb"%%MatrixMarket": ("in the Matrix Market format", AS_ROWS),
    rb"\d+:\r?\n\d+,\d,\d{4}-": ("in the Netflix Prize's format", AS_ROWS),
    rb"(?i)(%.*\n|\r?\n)*@relation\s": ("in Weka's ARFF format", SAVE),
    rb"(?i)\s*<(\?xml|!doctype|html|table)": ("XML or HTML", SAVE),
    rb"version https://git-lfs": ("a Git LFS pointer", "fetch the data with `git lfs pull`"),
}


def refuse(formats: dict[bytes, tuple[str, str]], data: bytes, where: str) -> None:
    flags = re.DOTALL if formats is BINARY else re.NOFLAG
    for start, (name, advice) in formats.items():
        if re.match(start, data[: 1 << 16], flags):
            raise InputError(f"{where} is {name}, which fairseat does not read; {advice}")
