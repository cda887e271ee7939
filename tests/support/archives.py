"""Made-up data in Yelp's layout and packagings."""

import io
import json
import tarfile
import zipfile


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


BUSINESSES = lines({"business_id": f"-b{j}", "city": "Phoenix", "state": "AZ"} for j in range(5))
REVIEWS = lines(
    {"user_id": f"u{n}", "business_id": f"-b{n % 5}", "stars": 1 + n % 5, "text": f"{n**9}\n"}
    | {"date": "2015-01-01", "votes": {"cool": 1}}
    for n in range(400)
)
FILES = {"business.json": BUSINESSES, "review.json": REVIEWS}


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return out.getvalue()


def tarred(files, compression=""):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode=f"w:{compression}") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return out.getvalue()
