"""A sweep never returns figures that rest on data which the user's code no longer has."""

import json
import sys
import threading
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from abm import Supplier
from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from abm.studies.design.user_data import data_digests
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.sweeps import sweep_into
from abm.studies.storage.folder import read_folder
from abm.studies.storage.manifest import write_manifest
from menumatch import InputError

SMALL = {"periods": 1, "suppliers": 4, "requests": 4, "acceptance": 0.6}
WEIGHTS = np.ones(3)


def swept(policy="sr", progress=None, **keys):
    tables = {"replications": 3, "policies": [policy], "scenario": SMALL | keys}
    sweep_into(Path("out"), plan_of(study_of(tables)), choose_engine(1), progress)
    return read_folder("out").runs


def stop_after_two(done, total):
    if done == 2:
        raise KeyboardInterrupt


def weighted(records):
    return WEIGHTS.sum()


def test_an_array_that_an_indicator_reads(runner, monkeypatch):
    assert swept(indicators=[weighted])["weighted"].tolist() == [3, 3, 3]
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    with monkeypatch.context() as changed:
        changed.setitem(globals(), "WEIGHTS", np.full(3, 2.0))
        with pytest.raises(InputError, match=r"changed: WEIGHTS.*weighted was 3.0 and is now 6.0"):
            swept(indicators=[weighted])
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before
    assert swept(indicators=[weighted])["weighted"].tolist() == [3, 3, 3]


def test_an_indicator_that_had_no_value_before(runner):
    values = [None]

    def looked_up(records):
        return values[0]

    swept(indicators=[looked_up])
    values[0] = 1
    with pytest.raises(InputError, match="looked_up was missing and is now 1"):
        swept(indicators=[looked_up])


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize("reader", ["policy", "supplier_class"])
def test_a_table_that_a_policy_or_a_class_reads(runner, reader, finished):
    table = pd.DataFrame({"willing": [True]})

    class Offering:
        def menus(self, view, rng):
            return [[row] if table["willing"][0] else [] for row in range(len(view.suppliers))]

    class Staying(Supplier):
        def stays(self):
            return bool(table["willing"][0])

    keys = {"policy": Offering} if reader == "policy" else {reader: Staying, "periods": 3}
    if finished:
        swept(**keys)
    else:
        with pytest.raises(KeyboardInterrupt):
            swept(progress=stop_after_two, **keys)
    table.loc[0, "willing"] = False
    with pytest.raises(InputError, match="has changed: table"):
        swept(**keys)


def test_data_that_a_users_file_loads(runner):
    (runner / "mine.py").write_text(
        "import numpy as np\nRATES = np.loadtxt('rates.txt')\ndef cost(records): return RATES[1]\n"
    )
    (runner / "rates.txt").write_text("1 2")
    swept(indicators=["mine.py:cost"])
    (runner / "rates.txt").write_text("1 5")
    for name in [name for name in sys.modules if name.startswith("menumatch_user_")]:
        if getattr(sys.modules[name], "RATES", None) is not None:
            del sys.modules[name]  # As in a new process.
    with pytest.raises(InputError, match=r"RATES.*cost was 2.0 and is now 5.0"):
        swept(indicators=["mine.py:cost"])


def test_what_the_runs_change_themselves_has_none_computed_again(runner):
    seen = []

    def counted(records):
        seen.append(len(records))
        return len(records)

    with pytest.raises(KeyboardInterrupt):
        swept(progress=stop_after_two, indicators=[counted])
    swept(indicators=[counted])
    swept(indicators=[counted])
    assert len(seen) == 3


def test_a_change_that_moves_no_figure_is_checked_once(runner, calls):
    rates = {"used": 1, "unused": 1}

    def rate(records):
        return rates["used"]

    first = swept("mine.py:Logged", indicators=[rate])
    rates["unused"] = 2
    for _ in range(2):
        pd.testing.assert_frame_equal(swept("mine.py:Logged", indicators=[rate]), first)
        assert len(calls()) == 2 * 3


def test_a_folder_without_digests_of_data_says_so(runner, caplog):
    swept(indicators=[weighted])
    manifest = json.loads(Path("out/manifest.json").read_text())
    del manifest["data_hashes"]
    write_manifest(Path("out"), manifest | {"format_version": 2})
    swept(indicators=[weighted])
    assert "choose a new folder: WEIGHTS" in caplog.text


def readers_of(data):
    """Each way in which code may come by some data."""

    def closure():
        return data

    def default(weights=data):
        return weights

    def keyword(*, weights=data):
        return weights

    def through_a_helper():
        return [closure() for _ in range(2)]

    class Base:
        weights = data

    class Derived(Base):
        pass

    class WithProperty:
        @property
        def weights(self):
            return closure()

    class WithStaticMethod:
        read = staticmethod(closure)

    beside_a_lock = SimpleNamespace(lock=threading.Lock(), weights=data)
    return [
        *(closure, default, keyword, through_a_helper, cache(closure), partial(print, data)),
        *(Derived, Derived(), WithProperty, WithStaticMethod, lambda: beside_a_lock),
    ]


@pytest.mark.parametrize(
    "make",
    [
        lambda last: np.append(np.zeros(5000), last),
        lambda last: np.array(["a", last], object),
        lambda last: np.ma.array([1, 2], mask=[False, last == 1]),
        lambda last: np.float32(last),
        lambda last: pd.DataFrame({"zone": ["a", f"b{last}"], "weight": [1.0, 2.0]}),
        lambda last: pd.Series([1, 2], index=["a", f"b{last}"]),
        lambda last: {"zones": [{"a"}, {"b", last}]},
        lambda last: np.random.default_rng(last),
    ],
)
def test_digests_follow_the_contents_of_data_however_it_is_reached(make):
    first, equal, other = (
        [data_digests([reader]) for reader in readers_of(make(last))] for last in (1, 1, 2)
    )
    assert first == equal
    assert all(old != new for old, new in zip(first, other, strict=True))


def test_data_in_a_module_that_the_code_imports(runner, monkeypatch):
    (runner / "tariffs.py").write_text("RATES = [1]\nOTHER = [1]")
    monkeypatch.syspath_prepend(runner)
    import tariffs

    def rate():
        return tariffs.RATES[0]

    before = data_digests([rate])
    tariffs.OTHER[0] = 2
    assert data_digests([rate]) == before
    tariffs.RATES[0] = 2
    assert data_digests([rate])["tariffs.RATES"] != before["tariffs.RATES"]
