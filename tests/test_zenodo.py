import time

import pytest

from seqe_core import InputError
from seqe_core.io import http
from seqe_core.io.sources import open_public
from seqe_core.io.zenodo import fetch_file, get_record, parse_reference
from tests.helpers import study_csv
from tests.mock_zenodo import serve_zenodo

DATA = study_csv(5000)
CONTENT = "/api/records/7/files/t.csv/content"


@pytest.fixture
def waits(monkeypatch):
    monkeypatch.setattr(http.time, "sleep", (seconds := []).append)
    return seconds


def cached_files(tmp_path):
    return [file for file in tmp_path.rglob("*") if file.is_file()]


def go_offline(zenodo):
    zenodo.shutdown()
    zenodo.server_close()


@pytest.mark.parametrize(
    "reference",
    [
        " 2396572 ",
        "10.5281/zenodo.2396572",
        "doi:10.5281/zenodo.2396572",
        "https://doi.org/10.5281/zenodo.2396572",
        "https://zenodo.org/records/2396572?preview=1#.X",
        "zenodo.org/record/2396572/files/a.csv",
        "https://zenodo.org/doi/10.5281/zenodo.2396572",
    ],
)
def test_references(reference):
    assert parse_reference(reference) == 2396572


@pytest.mark.parametrize(
    "reference", ["", "../7", "10.1000/other.7", "http://localhost:1/records/7"]
)
def test_other_references_are_refused(reference):
    with pytest.raises(InputError, match="not a Zenodo record"):
        parse_reference(reference)


@pytest.mark.parametrize("shape", ["list", "entries", "legacy"])
@pytest.mark.parametrize("key", ["t.csv", "my data/run #1?.csv", "../../escape.csv"])
def test_download_then_offline(zenodo, tmp_path, shape, key):
    zenodo.add(7, {key: DATA, "other": b"x"}, shape=shape)
    record = get_record(7)
    assert (record.title, record.licence) == ("A record", "cc-by-4.0")
    assert [(file.key, file.size) for file in record.files] == [(key, len(DATA)), ("other", 1)]
    assert fetch_file(7, key, progress=(shares := []).append)[2] == DATA
    assert len(shares) > 1
    assert shares[-1] == 1
    assert all(agent.startswith("seqe") for _, agent in zenodo.requests)
    assert {file.parent for file in cached_files(tmp_path)} == {
        tmp_path / "cache" / "other-hosts" / "7"
    }

    go_offline(zenodo)
    assert get_record(7) == record
    assert open_public(f"zenodo:10.5281/zenodo.7/{key}").data == DATA


def test_a_damaged_cache_is_replaced(zenodo, tmp_path):
    zenodo.add(7, {"t.csv": DATA})
    fetch_file(7, "t.csv")
    for file in cached_files(tmp_path):
        file.write_bytes(b"rot")
    assert fetch_file(7, "t.csv")[2] == DATA


def test_each_failure_has_its_message(zenodo, tmp_path):
    zenodo.add(7, {"t.csv": DATA, "u.csv": DATA})
    zenodo.add(8, {}, access="restricted")
    zenodo.bodies["/api/records/10"] = b"<html>Log in</html>"

    def message(number, key="t.csv", **limits):
        with pytest.raises(InputError) as caught:
            fetch_file(number, key, **limits)
        return str(caught.value)

    assert "restricted" in message(8)
    assert "has no record 9" in message(9)
    assert "not a Zenodo record" in message(10)
    assert '"t.csv", "u.csv"' in message(7, None)
    assert 'no file "v.csv"' in message(7, "v.csv")
    assert "the limit" in message(7, max_bytes=10)
    zenodo.bodies[CONTENT] = DATA[::-1]
    assert "corrupt" in message(7)
    zenodo.bodies[CONTENT], zenodo.promised_sizes[CONTENT] = DATA[:999], len(DATA)
    assert "truncated" in message(7)
    go_offline(zenodo)
    assert "offline" in message(7)
    assert [file.name for file in cached_files(tmp_path)] == ["record.json"]


def test_retries_wait_as_told_and_are_bounded(zenodo, waits):
    zenodo.add(7, {"t.csv": DATA})
    reset = {"X-RateLimit-Reset": int(time.time()) + 9000}
    zenodo.interruptions = [(502, {}), (429, {"Retry-After": 3}), (429, reset)]
    assert get_record(7).number == 7
    assert waits == [0.5, 3, 10]
    zenodo.interruptions = [(503, {})] * 10
    with pytest.raises(InputError, match="HTTP 503"):
        get_record(8)
    assert len(zenodo.interruptions) == 6


def test_redirects_stay_on_the_configured_host(zenodo):
    zenodo.add(7, {"t.csv": DATA})
    zenodo.interruptions = [(302, {"Location": "/api/records/7"})]
    assert open_public("zenodo:6").address == "zenodo:7/t.csv"
    with serve_zenodo() as stranger:
        zenodo.interruptions = [(302, {"Location": f"{stranger.url}/api/records/7"})]
        with pytest.raises(InputError, match="another host"):
            get_record(5)
        assert stranger.requests == []


def test_a_download_survives_an_unwritable_cache(zenodo, tmp_path):
    (tmp_path / "cache").write_text("a file is in the way")
    zenodo.add(7, {"t.csv": DATA})
    assert fetch_file(7, "t.csv")[2] == DATA
