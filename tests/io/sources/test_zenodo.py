import hashlib
import json
import time
from datetime import date

import pytest

from seqe_core import InputError
from seqe_core.io.sources import http
from seqe_core.io.sources.opening import open_public, open_source
from seqe_core.io.sources.zenodo import fetch_file, get_record, parse_reference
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
        "DOI 10.5281/zenodo.2396572",
        "DOI: https://doi.org/10.5281/ZENODO.2396572.",
        "<https://doi.org/10.5281%2Fzenodo.2396572>",
        "https://zenodo.org/badge/DOI/10.5281/zenodo.2396572.svg",
        "[![DOI](https://zenodo.org/badge/DOI/10.5281/zenodo.2396572.svg)]"
        "(https://doi.org/10.5281/zenodo.2396572)",
        '<a href="https://doi.org/10.5281/zenodo.2396572"><img src="https://zenodo.org/badge/9.svg">',
        "Karp, N. (2018). Data, part 2 [Data set]. Zenodo. https://doi.org/10.5281/zenodo.2396572",
    ],
)
def test_references(reference):
    assert parse_reference(reference) == 2396572


@pytest.mark.parametrize(
    "reference",
    [
        "",
        "../7",
        "10.1000/other.7",
        "http://localhost:1/records/7",
        "https://sandbox.zenodo.org/records/7",
        "10.5072/zenodo.7",
        "10.5281/zenodo.7b",
        "https://zenodo.org/badge/latestdoi/7",
        "published in 2018",
    ],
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


def test_each_failure_has_its_message(zenodo, tmp_path, waits):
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
    assert sorted(file.suffix for file in cached_files(tmp_path)) == [".json", ".part"]


def test_retries_wait_as_told_and_are_bounded(zenodo, waits):
    zenodo.add(7, {"t.csv": DATA})
    reset = {"X-RateLimit-Reset": int(time.time()) + 70}
    zenodo.interruptions = [(502, {}), (429, {"Retry-After": 3}), (429, reset)]
    assert get_record(7).number == 7
    assert waits == [0.5, *[1] * (3 + 61)]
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


def test_two_records_in_one_text_are_not_chosen_between():
    with pytest.raises(InputError, match=r"several Zenodo records \(7, 8\)"):
        parse_reference("10.5281/zenodo.7 and 10.5281/zenodo.8")


@pytest.mark.parametrize(
    ("address", "key"),
    [
        ("https://zenodo.org/records/7/files/a%20b.csv?download=1", "a b.csv"),
        ("zenodo:https://zenodo.org/api/records/7/files/a%20b.csv/content", "a b.csv"),
        ("zenodo.org/record/7/files/a b.csv#top", "a b.csv"),
        ("https://zenodo.org/records/7?preview_file=a+b.csv", "a b.csv"),
        ("https://zenodo.org/records/7/preview/d/%C3%A9+1.csv?include_deleted=0", "d/é+1.csv"),
        ("DOI 10.5281/zenodo.7/d%2F%C3%A9%2B1.csv", "d/é+1.csv"),
        ("zenodo:https://zenodo.org/records/7/a b.csv", "a b.csv"),
        ("https://zenodo.org/records/7/files/a%2520b.csv", "a%20b.csv"),
        ("zenodo:7/a%20b.csv", "a%20b.csv"),
        ("zenodo:7/latest/a b.csv", "latest/a b.csv"),
        ("zenodo:7/files", "files"),
    ],
)
def test_pasted_file_links(zenodo, address, key):
    keys = ("a b.csv", "a%20b.csv", "d/é+1.csv", "latest/a b.csv", "files")
    zenodo.add(7, {name: name.encode() for name in keys})
    source = open_source(address)
    assert (source.data.decode(), source.address) == (key, f"zenodo:7/{key}")
    assert open_source(source.address).data == source.data


def test_a_link_to_a_missing_file_does_not_open_the_only_one(zenodo):
    zenodo.add(7, {"t.csv": DATA})
    assert open_source("https://doi.org/10.5281/zenodo.7").data == DATA
    with pytest.raises(InputError, match=r'no file "u v\.csv"'):
        open_source("https://zenodo.org/records/7/files/u%20v.csv?download=1")


def test_a_path_that_looks_like_a_doi_is_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "10.5281").mkdir()
    (tmp_path / "10.5281" / "zenodo.7").write_bytes(b"mine")
    assert open_source("10.5281/zenodo.7").data == b"mine"


def test_new_versions_and_replaced_files_are_noticed(zenodo):
    zenodo.add(7, {"t.csv": b"first"}, series=6)
    assert open_public("zenodo:6/t.csv").data == b"first"
    zenodo.add(8, {"t.csv": b"second"}, series=6)
    source = open_public("zenodo:6/t.csv")
    assert (source.data, source.notices) == (b"second", ())
    assert (source.address, source.doi) == ("zenodo:8/t.csv", "10.5281/zenodo.8")
    md5 = hashlib.md5(b"second").hexdigest()
    assert source.credit.endswith(f"Zenodo record 8, version v2; MD5 {md5}.")
    zenodo.add(8, {"t.csv": b"mended"}, series=6)
    for _ in range(2):
        assert open_public("zenodo:8/t.csv").data == b"mended"
    assert len(zenodo.starts) == 3

    go_offline(zenodo)
    assert open_public("zenodo:7/t.csv").data == b"first"
    source = open_public("zenodo:6/t.csv")
    (notice,) = source.notices
    assert (source.data, notice.severity) == (b"mended", "note")
    assert notice.message == (
        "Zenodo cannot be reached: you may be offline. This is the cached copy of record 8, "
        f"version v2, last checked on {date.today()}. Zenodo may have a newer version or a "
        "corrected file by now."
    )


@pytest.mark.parametrize("route", [True, False])
@pytest.mark.parametrize(
    "address",
    [
        "https://zenodo.org/records/7/latest",
        "https://zenodo.org/api/records/7/versions/latest",
        "https://zenodo.org/records/6/latest?x=1",
        "zenodo:7/latest/t.csv",
    ],
)
def test_latest_is_the_latest(zenodo, address, route):
    zenodo.add(7, {"t.csv": b"old"}, series=6)
    zenodo.add(8, {"t.csv": b"new"}, series=6)
    if route:
        zenodo.redirects["/api/records/7/versions/latest"] = "/api/records/8"
    assert open_source("zenodo:7").data == b"old"
    assert open_source(address).address == "zenodo:8/t.csv"
    assert parse_reference(address) == 8
    go_offline(zenodo)
    assert open_source(address).data == b"new"
    assert open_source("zenodo:7").data == b"old"


def test_an_unknown_latest_version_is_not_guessed(zenodo):
    zenodo.add(7, {"t.csv": DATA})
    open_source("zenodo:7")
    with pytest.raises(InputError, match="does not say which version of record 7 is the latest"):
        open_source("https://zenodo.org/records/7/latest")
    go_offline(zenodo)
    with pytest.raises(InputError, match="offline"):
        open_source("https://zenodo.org/records/7/latest")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((403, {"Content-Type": "text/html"}, b"Forbidden"), "being blocked"),
        ((403, {}, b" <html>Unusual traffic</html>"), "being blocked"),
        ((200, {}, b"<html>Log in</html>"), "not a Zenodo record"),
        ((503, {"Retry-After": 60}), "server problem"),
        ((429, {"Retry-After": 60}), "limiting requests"),
        ((429, {}), "limiting requests"),
        (None, "dropped"),
    ],
)
def test_without_an_answer_the_cache_is_used_and_named(zenodo, waits, reply, cause):
    zenodo.add(7, {"t.csv": DATA, "u.csv": b"never fetched"})
    fetch_file(7, "t.csv")
    zenodo.interruptions = [reply] * 20
    source = open_public("zenodo:7/t.csv")
    assert source.data == DATA
    assert cause in source.notices[0].message
    assert sum(waits) <= (122 if cause == "limiting requests" else 3.5)
    with pytest.raises(InputError, match=cause) as caught:
        open_public("zenodo:7/u.csv")
    assert "restricted" not in str(caught.value)


@pytest.mark.parametrize(("status", "cause"), [(403, "restricted"), (410, "withdrawn")])
def test_the_cache_does_not_overrule_an_answer(zenodo, status, cause):
    zenodo.add(7, {"t.csv": DATA})
    fetch_file(7, "t.csv")
    zenodo.interruptions = [(status, {})]
    with pytest.raises(InputError, match=cause):
        fetch_file(7, "t.csv")


def test_the_command_counts_down_the_rate_limit(zenodo, waits, seqe):
    zenodo.add(7, {"t.csv": DATA})
    zenodo.interruptions = [None, (429, {"Retry-After": 45})]
    run = seqe("analyze", "10.5281/zenodo.7", "--json")
    assert run.status == 0
    assert run.err.splitlines()[:46] == [
        "The connection to Zenodo dropped; trying again in 1 s",
        *(
            f"Zenodo is limiting requests (HTTP 429); trying again in {left} s"
            for left in range(45, 0, -1)
        ),
    ]


@pytest.mark.parametrize("key", ["t.csv", "my data/run #1?.csv"])
def test_a_broken_download_goes_on_at_the_address_for_browsers(zenodo, waits, key):
    zenodo.add(7, {key: DATA})
    zenodo.breaks = [999] * 6
    assert fetch_file(7, key)[2] == DATA
    assert zenodo.starts == [999 * n for n in range(7)]
    assert zenodo.requests[-1][0] == f"/records/7/files/{key}?download=1"


def test_the_api_is_asked_for_the_range_too(zenodo, waits):
    zenodo.add(7, {"t.csv": DATA})
    zenodo.range_routes, zenodo.breaks = {"content"}, [999] * 6
    assert fetch_file(7, "t.csv")[2] == DATA
    assert (zenodo.starts[-1], zenodo.requests[-1][0]) == (999 * 6, CONTENT)


@pytest.mark.parametrize(
    "reply",
    [(404, {}), (403, {}, b"<html>"), (200, {}, b"<html>"), (206, {"Content-Range": "bytes 5-9"})],
)
def test_a_bad_reply_at_the_address_for_browsers_does_no_harm(zenodo, monkeypatch, reply):
    zenodo.add(7, {"t.csv": DATA})
    zenodo.breaks = [999]
    monkeypatch.setattr(http.time, "sleep", lambda _: zenodo.interruptions.append(reply))
    assert fetch_file(7, "t.csv")[2] == DATA
    assert zenodo.starts == [0, 999]


def test_without_ranges_the_longest_part_is_kept(zenodo, waits, tmp_path):
    zenodo.add(7, {"t.csv": DATA})
    zenodo.range_routes, zenodo.breaks = set(), [999, 50, 50, 50]
    with pytest.raises(InputError, match="truncated after 999 bytes"):
        fetch_file(7, "t.csv")
    assert [part.read_bytes() for part in tmp_path.rglob("*.part")] == [DATA[:999]]
    assert fetch_file(7, "t.csv")[2] == DATA


def test_the_hourly_limit_is_named_and_not_waited_for(zenodo, waits):
    zenodo.add(7, {"t.csv": DATA})
    zenodo.limits[3600], zenodo.started = 2, time.time() - 1230
    fetch_file(7, "t.csv")
    with pytest.raises(InputError, match=r"hourly limit .* Try again in 40 minutes"):
        get_record(8)
    assert "hourly limit" in open_public("zenodo:7/t.csv").notices[0].message
    assert waits == []


def test_a_limit_that_outlasts_a_minute_promises_no_minute(zenodo, waits):
    zenodo.interruptions = [(429, {"Retry-After": 60})] * 5
    with pytest.raises(InputError, match="Try again later: its hourly limit can take an hour"):
        get_record(7)


def test_an_embargo_is_shown_with_its_date(zenodo):
    zenodo.add(7, {}, access="embargoed", embargo_date="2031-03-04")
    zenodo.add(8, {}, access="embargoed")
    access = {"embargo": {"active": True, "until": "2031-03-04"}}
    zenodo.bodies["/api/records/9"] = json.dumps({"id": 9, "access": access}).encode()
    for number, until in ((7, " until 2031-03-04"), (8, ""), (9, " until 2031-03-04")):
        with pytest.raises(InputError, match=f"is under embargo{until}: its files are not public"):
            get_record(number)


@pytest.mark.parametrize("damaged", [False, True])
def test_a_download_that_was_given_up_is_resumed_later(zenodo, waits, tmp_path, damaged):
    zenodo.add(7, {"t.csv": DATA})
    zenodo.breaks = [999, 0, 0, 0]
    with pytest.raises(InputError, match=r"truncated after 999 bytes .* Try again to resume it"):
        fetch_file(7, "t.csv")
    (part,) = tmp_path.rglob("*.part")
    if damaged:
        part.write_bytes(b"?" * 999)
    assert fetch_file(7, "t.csv")[2] == DATA
    assert zenodo.starts[4:] == ([999, 0] if damaged else [999])
    assert not part.exists()


def test_a_cache_with_one_entry_for_a_series_opens(zenodo, tmp_path):
    zenodo.add(7, {"t.csv": DATA})
    for number, name, data in (
        ("6", "record.json", zenodo.bodies["/api/records/7"]),
        ("7", hashlib.sha256(b"t.csv").hexdigest(), DATA),
    ):
        (folder := tmp_path / "cache" / "other-hosts" / number).mkdir(parents=True)
        (folder / name).write_bytes(data)
    go_offline(zenodo)
    assert open_public("zenodo:6/t.csv").data == DATA
