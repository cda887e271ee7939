import gzip

import pandas as pd
import pytest

from fairseat import InputError
from fairseat.paper.datasets.yelp import cities, records
from fairseat.paper.datasets.yelp.names import dataset_names
from tests.support.archives import BUSINESSES, FILES, REVIEWS, lines, tarred, zipped

LONG = {f"data/yelp_academic_dataset_{name}": data for name, data in FILES.items()}
PACKED = {
    "zip": zipped(LONG),
    "tar": tarred(FILES),
    "tgz": tarred({"tip.json": b"{}", "review.json": REVIEWS, "business.json": BUSINESSES}, "gz"),
    "tgz in zip": zipped(
        {"__MACOSX/J/._a.tar": b"\x1f\x8bjunk", "terms.pdf": b"%PDF", "J/a.tar": tarred(LONG, "gz")}
    ),
    "zip in tgz": tarred({"inner": zipped(FILES)}, "gz"),
    "zip in zip": zipped({"inner": zipped(FILES)}),
    "gzipped members": tarred({f"{name}.gz": gzip.compress(data) for name, data in FILES.items()}),
    "windows": zipped(
        {n: b"\xef\xbb\xbf" + d.replace(b"\n", b"\r\n\r\n") for n, d in FILES.items()}
    ),
}


@pytest.fixture
def extract(tmp_path, monkeypatch):
    monkeypatch.setattr(records.archive, "BLOCK_BYTES", 1000)

    def extract(content):
        source = tmp_path / "misleading.txt"
        if isinstance(content, dict):
            source.mkdir()
            for name, data in content.items():
                (source / name).write_bytes(data)
        else:
            source.write_bytes(content)
        records.extract_businesses(source, tmp_path / "b")
        records.extract_reviews(source, tmp_path / "r")
        match = cities.match_city(cities.read_businesses(tmp_path / "b", {}), "Phoenix")
        return cities.city_ratings(tmp_path / "r", match.business_ids)

    return extract


@pytest.mark.parametrize(
    "content", [*PACKED.values(), FILES, {"x": PACKED["zip"]}], ids=[*PACKED, "folder", "in folder"]
)
def test_every_packaging_reads_alike(extract, content):
    expected = [[f"u{n}", f"-b{n % 5}", 1 + n % 5, "2015-01-01"] for n in range(400)]
    assert extract(content).to_numpy().tolist() == expected


def test_lines_that_span_reads_keep_their_numbers(extract):
    with pytest.raises(InputError, match="line 8001: "):
        extract(FILES | {"review.json": REVIEWS * 20 + b"{oops\n" + REVIEWS})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            zipped(FILES | {"review.json": REVIEWS[:-30]}),
            r"txt/review\.json, line 400: .*truncated",
        ),
        (FILES | {"review.json": REVIEWS.replace(b'"stars"', b'"x"')}, "line 1: .*`stars`"),
        (FILES | {"review.json": b""}, "line 1: the file is empty"),
        (PACKED["tar"][:30_000], r"review\.json, line \d+ or just after"),
        (tarred(FILES, "gz")[:3000], r"review\.json, line \d+ or just after"),
        (tarred(FILES, "gz")[:-8] + bytes(8), r"review\.json.* corrupt.*CRC"),
        (PACKED["zip"][:-40], "cut short"),
        (zipped({"business.json": BUSINESSES}), r"holds no review\.json"),
        (zipped(FILES | LONG), "more than one business file"),
    ],
    ids=range(9),
)
def test_a_broken_source_is_an_error_and_not_less_data(extract, content, message):
    with pytest.raises(InputError, match=message):
        extract(content)


@pytest.fixture
def businesses(tmp_path):
    places = [
        *[(city, "AZ") for city in ["Phoenix", "Phoenix", "PHOENIX", " phoenix ", "Phoenix, AZ"]],
        *[(city, "AZ") for city in ["Phoenix AZ", "Pheonix", "Pheonix", "Phx", "Peoria", None]],
        *[("Phoenix", "TX"), ("Montréal", "QC"), ("Montreal", "QC"), ("Montréal", "QC")],
    ]
    rows = [{"business_id": str(n), "city": c, "state": s} for n, (c, s) in enumerate(places)]
    (tmp_path / "business.json").write_bytes(lines(rows))
    records.extract_businesses(tmp_path, tmp_path / "b")
    return lambda **aliases: cities.read_businesses(tmp_path / "b", aliases)


@pytest.mark.parametrize("city", ["Phoenix", "phoenix, az", "PHOENIX AZ", "Phoenix, Arizona"])
def test_spellings_of_a_city(businesses, caplog, city):
    match = cities.match_city(businesses(), city)
    assert match.business_ids == list("012345")
    left_out = pd.DataFrame(match.spellings).query("status != 'included'")
    assert left_out[["city", "state", "businesses"]].to_numpy().tolist() == [
        ["Phoenix", "TX", 1],
        ["Pheonix", "AZ", 2],
        ["Phx", "AZ", 1],
    ]
    assert "'Pheonix', AZ, with 2" in caplog.text


def test_aliases_states_and_the_largest(businesses):
    assert cities.match_city(businesses(pheonix="Phoenix"), "Phoenix").business_ids == list(
        "01234567"
    )
    assert cities.match_city(businesses(), "Phoenix, TX").business_ids == ["11"]
    assert cities.largest(businesses(), 2) == {"Phoenix, AZ": 6, "Montréal, QC": 3}
    names = dataset_names(["Las Vegas, NV", "Phoenix, AZ", "Phoenix, TX"])
    assert list(names) == ["yelp-las-vegas", "yelp-phoenix-az", "yelp-phoenix-tx"]


def test_a_missing_city_lists_those_there_are(businesses):
    with pytest.raises(InputError, match=r"'Toronto'.* Phoenix, AZ \(6\); .*2019 release"):
        cities.match_city(businesses(), "Toronto")
