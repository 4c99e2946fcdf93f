"""`menumatch get`, against a server of the tests' own on 127.0.0.1."""

import hashlib
import io
import json
import socket
import threading
import zipfile
from contextlib import nullcontext
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from scenarios.cities import catalogue
from scenarios.cities.fetching import fetch
from scenarios.errors import InputError
from scenarios.formats.sources import tntp_role
from tests.scenarios.cities.samples import DEMAND, LINKS, load, tntp, told, write

NODES = "node X Y\n" + "".join(f"{n} {700_000 + n} 1850000\n" for n in range(1, 6))
CHICAGO = tntp(name="ChicagoRegional") | {"ChicagoRegional_node.tntp": NODES}
TRIPS = "/chicago-regional/ChicagoRegional_trips.tntp"


def blob_id(content):
    return hashlib.sha1(b"blob %d\0%s" % (len(content), content)).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.path not in self.server.files:
            self.send_error(404)
            return
        content = self.server.files[self.path]
        self.send_response(200)
        if self.server.tells_length:
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(self.server.faults.get(self.path, bytes)(content))

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def networks(tmp_path, monkeypatch):
    monkeypatch.setenv("MENUMATCH_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "*")
    return tmp_path / "data/networks"


@pytest.fixture
def server(monkeypatch):
    """Serves the town as Chicago, with checksums to match, and as Winnipeg, which has none."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        folders = {"chicago-regional": CHICAGO, "Winnipeg": tntp(name="Winnipeg")}
        server.files = {
            f"/{folder}/{name}": text.encode()
            for folder, files in folders.items()
            for name, text in files.items()
        }
        server.asked, server.faults, server.tells_length = [], {}, True
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.get = lambda name: fetch(name, server.url, lambda _: nullcontext(lambda *_: None))
        for name, text in CHICAGO.items():
            monkeypatch.setitem(catalogue.BLOB_IDS, name, blob_id(text.encode()))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_once_fetched_the_name_is_a_city_and_its_trip_table_is_used(server):
    with pytest.raises(InputError, match="Run `menumatch get chicago-regional`"):
        load("chicago-regional")
    assert set(server.get("Chicago-Regional").files.values()) == {"downloaded, checksum matches"}
    city = load("chicago-regional")
    assert city.demand.tolist() == DEMAND.tolist()
    assert not told(city, "estimated")
    server.get("chicago-regional")
    assert len(server.asked) == 4


@pytest.mark.parametrize(
    ("fault", "tells_length", "message"),
    [
        (lambda content: content[:50], True, "cut off"),
        (lambda content: content[:50], False, "doesn't match its checksum"),
        (lambda content: content.replace(b"500", b"600"), True, "doesn't match its checksum"),
    ],
)
def test_a_bad_download_leaves_nothing_and_a_retry_carries_on(
    server, networks, fault, tells_length, message
):
    server.faults[TRIPS], server.tells_length = fault, tells_length
    with pytest.raises(InputError, match=rf"ChicagoRegional_trips\.tntp: .*{message}"):
        server.get("chicago-regional")
    assert [path.name for path in networks.glob("*/*")] == ["ChicagoRegional_net.tntp"]
    with pytest.raises(InputError, match="isn't here yet"):
        load("chicago-regional")
    server.faults.clear()
    server.asked.clear()
    server.get("chicago-regional")
    assert len(server.asked) == 3


def test_a_file_without_a_checksum_is_checked_by_reading_it(server):
    server.faults["/Winnipeg/Winnipeg_net.tntp"] = lambda content: content.replace(b"9000", b"9#00")
    flow = server.files.pop("/Winnipeg/Winnipeg_flow.tntp")
    with pytest.raises(InputError, match="the server answers 404"):
        server.get("winnipeg")
    server.faults.clear()
    server.files["/Winnipeg/Winnipeg_flow.tntp"] = flow
    with pytest.raises(InputError, match=r"'9#00'.*Set aside: Winnipeg_net\.tntp\.old\. "):
        server.get("winnipeg")
    server.get("winnipeg")
    assert load("winnipeg").demand.tolist() == DEMAND.tolist()


def test_a_file_that_the_user_changed_is_kept(server, networks):
    folder = write(networks / "chicago-regional", CHICAGO | {"ChicagoRegional_net.tntp": "mine"})
    server.get("chicago-regional")
    assert (folder / "ChicagoRegional_net.tntp.old").read_text() == "mine"
    assert load("chicago-regional").links == 11


def test_the_command_shows_the_terms_and_how_to_go_on(server, cli):
    result = cli("get", "winnipeg", "--source", server.url)
    assert result.returncode == 0, result.stderr
    assert "academic research only" in result.stdout
    assert "--city winnipeg" in result.stdout
    listed = json.loads(cli("get", "--json").stdout)["networks"]
    assert [network["name"] for network in listed if network["here"]] == ["winnipeg"]
    result = cli("get", "chicago-regionl", "--source", server.url)
    assert (result.returncode, "Did you mean 'chicago-regional'" in result.stderr) == (2, True)


def test_offline_it_says_which_files_to_put_where_and_then_checks_them(cli, networks, shared):
    files = {path.name: path.read_bytes() for path in (shared / "data/tntp/SiouxFalls").iterdir()}
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # ours, and never listening
        source = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        result = cli("get", "siouxfalls", "--source", source)
        assert result.returncode == 2
        assert str(networks / "siouxfalls") in result.stderr
        assert all(f"{source}/SiouxFalls/{name}" in result.stderr for name in files)
        write(networks / "siouxfalls", files)
        result = cli("get", "siouxfalls", "--source", source)
    assert result.stdout.count("already here, checksum matches") == 4
    assert load("siouxfalls").demand.sum() == 360_600


def test_the_checksums_and_the_commit_are_those_of_the_real_files(shared):
    paths = (shared / "data/tntp").glob("*/*.tntp")
    real = {path.name: blob_id(path.read_bytes()) for path in paths}
    sources = (shared / "data/SOURCES.md").read_text(encoding="utf-8")
    assert catalogue.COMMIT in sources
    for name, checksum in catalogue.BLOB_IDS.items():
        assert checksum == real[name] if name in real else checksum in sources


def test_the_user_s_own_files_beside_a_network_set_nothing_aside(server, networks):
    users_files = {"Winnipeg_trips_pm.tntp": "mine", "Widened_net.tntp": "mine"}
    folder = write(networks / "winnipeg", users_files)
    fetched = server.get("winnipeg")
    assert {path.name for path in folder.iterdir()} == {*users_files, *fetched.files}


def test_each_file_of_the_catalogue_has_a_role_of_its_own():
    for files in catalogue.FILES.values():
        roles = [tntp_role(Path(file))[1] for file in files]
        assert roles[:2] == ["net", "trips"]
        assert roles[2:] in ([], ["flow"], ["node"], ["flow", "node"])


def test_a_doubt_about_units_sets_no_file_aside(server, networks):
    links = [(*link[:3], 1000 * link[3], 100 * link[4], *link[5:]) for link in LINKS]
    net = tntp(links, name="Winnipeg")["Winnipeg_net.tntp"]
    server.files["/Winnipeg/Winnipeg_net.tntp"] = net.encode()
    fetched = server.get("winnipeg")
    assert {path.name for path in (networks / "winnipeg").iterdir()} == set(fetched.files)
    with pytest.raises(InputError, match="Set `distance_unit`"):
        load("winnipeg")


@pytest.mark.parametrize("name", catalogue.NETWORKS)
def test_every_listed_name_loads_from_files_named_as_its_own_are(networks, name):
    town = tntp() | {"Town_node.tntp": NODES}
    files = {}
    for file in catalogue.FILES[catalogue.NETWORKS[name]]:
        files[file] = town[f"Town_{tntp_role(Path(file))[1]}.tntp"]
        if file.endswith(".zip"):
            with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
                archive.writestr(file.removesuffix(".zip"), files[file])
            files[file] = packed.getvalue()
    write(networks / name, files)
    city = load(name)
    assert (set(city.input_hashes), city.demand.tolist()) == (set(files), DEMAND.tolist())
