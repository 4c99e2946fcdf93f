import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import scenarios
from scenarios.cities import build, cache, identity, loading
from tests.scenarios.cities.samples import BY_POINT, DISTANCE, load, rides, saved, tntp, write

PACKAGE = Path(scenarios.__file__).parent


def forget():
    """As if in a new process."""
    for memory in (loading._identities, loading._bases, loading._cities):
        memory.values.clear()


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """The cities that were built from their files, starting with an empty cache."""
    monkeypatch.setenv("MENUMATCH_CACHE_DIR", str(tmp_path / "cache"))
    forget()
    made, real = [], build.build_city
    monkeypatch.setattr(build, "build_city", lambda *given: made.append(given) or real(*given))
    return made


@pytest.fixture
def town(tmp_path):
    return write(tmp_path / "town", tntp())


def test_a_copy_elsewhere_and_other_traffic_use_the_same_build(builds, town, tmp_path):
    first = load(town)
    assert load(town) is first
    forget()
    copy = load(shutil.copytree(town, tmp_path / "copy"))
    assert (first.name, copy.name) == ("town", "copy")
    assert copy.input_hashes == first.input_hashes
    assert load(town, traffic=2).time[0, 1] == pytest.approx(6.9)
    assert len(builds) == 1


def test_the_two_built_in_cities_stay_apart_beside_one_demand(tmp_path):
    demand = write(tmp_path, {"od.csv": "origin,destination,trips\n1,2,5\n"}) / "od.csv"
    zones = [len(load(city, demand=demand, traffic=1).zone_ids) for city in ("town", "built-in")]
    assert zones == [489, 357]


def test_a_change_of_content_shows_even_with_the_same_size_and_date(builds, town):
    assert load(town).distance[0, 1] == 5
    net = town / "Town_net.tntp"
    before = net.stat()
    net.write_text(net.read_text().replace("\t4\t10\t", "\t3\t10\t"))
    os.utime(net, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert load(town).distance[0, 1] == 4


def test_a_file_that_goes_and_a_setting_each_make_another_city(builds, town):
    assert load(town).demand.sum() == 1977.5
    (town / "Town_trips.tntp").unlink()
    assert load(town).demand.sum() == pytest.approx(750)
    assert load(town, distance_unit="km").distance[0, 1] == pytest.approx(5 / 1.609344)


def test_files_of_one_name_keep_the_names_that_result_folders_know_them_by(tmp_path):
    for day, month in enumerate(("april", "march", "may")):
        trips = rides()[BY_POINT]
        trips["start"] += np.timedelta64(day, "D")
        saved(trips, write(tmp_path / month, {}) / "trips.csv")
    hashes = load(tmp_path / "*/trips.csv").input_hashes
    assert list(hashes) == ["trips.csv", "trips.csv (table 2)", "trips.csv (table 3)"]


def test_a_log_comes_back_from_the_cache_whole(builds, tmp_path):
    path = saved(rides()[BY_POINT], tmp_path / "trips.csv")
    keys = {"replay_start": "2016-03-14 07:00", "supplier_log": path}
    first = load(path, **keys)
    forget()
    again = load(path, **keys)
    assert len(builds) == 1
    assert (again.logs, again.assumptions) == (first.logs, first.assumptions)
    assert again.replay.suppliers.minute.tolist() == list(range(0, 60, 2))
    assert not again.distance.flags.writeable


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(np.float64(10).tobytes(), np.float64(11).tobytes()),
    ],
)
def test_a_damaged_cache_is_rebuilt(builds, town, damage):
    load(town)
    entries = list(cache.cache_folder().glob("*.npz"))
    assert len(entries) == 2
    for entry in entries:
        entry.write_bytes(damage(entry.read_bytes()))
    for _ in range(2):
        forget()
        assert load(town).time[0, 1] == 10
    assert len(builds) == 2


def test_a_cache_that_cannot_be_written_does_no_harm(builds, town, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert load(town).distance.tolist() == DISTANCE.tolist()


def test_a_full_cache_drops_what_was_used_least_lately(builds, monkeypatch):
    monkeypatch.setattr(cache, "MAX_CACHE_BYTES", 20_000)
    for age, key in enumerate("ab"):
        cache.cached(key, lambda: {"table": np.zeros(1000)})
        os.utime(cache.cache_folder() / f"{key}.npz", (age, age))
    for key in "ac":
        cache.cached(key, lambda: {"table": np.zeros(1000)})
    assert sorted(path.stem for path in cache.cache_folder().glob("*.npz")) == ["a", "c"]


def test_a_change_to_the_code_is_never_answered_from_the_cache(tmp_path, town):
    shutil.copytree(PACKAGE, tmp_path / "scenarios")
    script = (
        "from scenarios.cities.loading import load_city;"
        "from scenarios.settings.city_keys import CitySettings;"
        "print(load_city(CitySettings(city='town', distance_unit='km')).distance[0, 1])"
    )

    def distance():
        return float(subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path))

    assert distance() == pytest.approx(5 / 1.609344)
    units = tmp_path / "scenarios/cities/units/names.py"
    units.write_text(units.read_text().replace("1 / 1.609344", "0.5"))
    assert distance() == 2.5


def test_a_city_of_other_readers_or_another_release_has_another_key(tmp_path, monkeypatch):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(identity, "_LIBRARIES", ())
    version = identity.code_version.__wrapped__
    versions = [version(copy)]
    for reader in copy.glob("formats/**/*.py"):
        reader.write_bytes(reader.read_bytes() + b"\n")
        versions.append(version(copy))
    monkeypatch.setattr(identity, "VERSION", "0.0.1")
    versions.append(version(copy))
    assert len(set(versions)) == len(versions) > 50


def imported_by(path):
    """The files of `scenarios` that this one imports, at its top or inside a function."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("scenarios."):
            module = PACKAGE.parent.joinpath(*node.module.split("."))
            inside = [module / f"{alias.name}.py" for alias in node.names]
            files = [module.with_suffix(".py"), module / "__init__.py", *inside]
            yield from filter(Path.is_file, files)


def test_all_code_that_a_build_imports_counts_for_its_version():
    counted = {path for pattern in identity.BUILDING_CODE for path in PACKAGE.glob(pattern)}
    reached = {PACKAGE / "cities/loading.py"}
    while more := {file for path in reached & counted for file in imported_by(path)} - reached:
        reached |= more
    assert PACKAGE / "formats/zone_files/columns.py" in reached
    no_figures = ("errors", "extras", "files", "memory", "notes", "version")
    assert reached - counted == {PACKAGE / f"{name}.py" for name in no_figures}
