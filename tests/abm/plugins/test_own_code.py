"""Users' own policies and choice rules: how they are named, and what is refused."""

import re
from pathlib import Path

import numpy as np
import pytest

from menumatch import InputError, compare, run, sweep
from tests.abm.stage import ANYTHING, Oldest, finish, rows, staged

SMALL = {"suppliers": 12, "requests": 12, "periods": 3}
CODE = """\
from dataclasses import dataclass


@dataclass
class Mine:
    menu: int = 1

    def menus(self, view, rng):
        return [range(min(self.menu, len(view.requests)))] * len(view.suppliers)


@dataclass
class Nth:
    place: int = 0

    def choose(self, utilities, threshold, rng):
        return min(self.place, len(utilities) - 1)


class Broken:
    def menus(self, view, rng):
        return self.share(view)

    def share(self, view):
        return 1 / 0


class Deaf:
    def menus(self, view):
        return []
"""


class Last:
    def choose(self, utilities, threshold, rng):
        return len(utilities) - 1


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working folder with the code in a file, and in an installed package."""
    (tmp_path / "mine.py").write_text(CODE)
    (site := tmp_path / "site" / "ours-1.dist-info").mkdir(parents=True)
    (site.parent / "our_package.py").write_text(CODE)
    (site / "METADATA").write_text("Metadata-Version: 2.1\nName: ours\nVersion: 1\n")
    (site / "entry_points.txt").write_text(
        "[menumatch.policies]\nours = our_package:Mine\n"
        "[menumatch.choice_rules]\nnth = our_package:Nth\n"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(site.parent)


def revenues(choice=Last, seeds=(0, 1)):
    return [
        run(policy=Oldest(2), seed=seed, choice=choice, **SMALL).indicators["revenue"]
        for seed in seeds
    ]


FORMS = {
    "file": ("mine.py:Mine:menu=2", "mine.py:Nth:place=1"),
    "entry point": ("ours:menu=2", "nth:place=1"),
    "object": (Oldest(2), Last()),
}


@pytest.mark.parametrize(("policy", "rule"), FORMS.values(), ids=FORMS)
def test_each_way_of_naming_code_works_in_compare(policy, rule):
    runs = compare(SMALL, [policy], replications=2, choice=rule).runs
    assert list(runs["revenue"]) == revenues() != revenues("rational")


def swept_everywhere(**where):
    policies, rules = zip(*FORMS.values(), strict=True)
    study = {"replications": 2, "policies": list(policies), "vary": {"choice": list(rules)}}
    results = sweep(study, **where, **SMALL)
    assert len(results.failures) == 0
    return sorted(zip(results.runs["seed"], results.runs["revenue"], strict=True))


def test_each_way_works_in_a_sweep_s_workers():
    assert swept_everywhere(jobs=2) == sorted(9 * list(enumerate(revenues())))


def test_each_way_works_on_a_dask_worker(missing):
    try:
        from distributed import LocalCluster
    except ImportError:
        missing("the cluster extra is not installed")
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        found = swept_everywhere(scheduler=cluster.scheduler_address)
    assert found == sorted(9 * list(enumerate(revenues())))


def test_a_study_runs_the_code_that_it_names_only_if_that_is_allowed():
    Path("mine.py").write_text(CODE + "open('ran', 'w').close()\n")
    head = 'replications = 2\npolicies = ["{}"]\n[vary]\nchoice = ["{}"]\n'
    for names in (("mine.py:Mine", "logit"), ("cr", "mine.py:Nth"), FORMS["file"]):
        Path("study.toml").write_text(head.format(*names))
        with pytest.raises(InputError, match=r"allow it with --plugin mine\.py"):
            sweep("study.toml", jobs=1, **SMALL)
    assert not Path("ran").exists()

    runs = sweep("study.toml", jobs=1, plugins=["mine.py"], **SMALL).runs
    assert list(runs["revenue"]) == revenues()


def test_what_an_object_remembers_stays_within_its_run():
    class Once(Oldest):
        def menus(self, view, rng):
            menus, self.menu = super().menus(view, rng), 0
            return menus

    policy = Once(2)
    runs = compare(SMALL, [policy], replications=3).runs
    assert list(runs["menu_size"] > 0) == [True] * 3
    assert policy.menu == 2


def test_a_file_may_import_its_neighbour_and_is_read_anew_after_an_edit():
    Path("code").mkdir()
    Path("code/our_neighbour.py").write_text(CODE)
    for menu in (1, 2):
        text = f"from our_neighbour import *\nclass P(Mine):\n  __init__ = print\n  menu = {menu}"
        Path("code/p.py").write_text(text)
        assert run(policy="code/p.py:P", periods=1).indicators["menu_size"] == menu


def test_an_oracle_of_one_s_own_gets_the_truth_and_is_marked():
    class Seer:
        oracle = True

        def menus(self, view, rng, truth):
            return [np.flatnonzero(row)[:5] for row in truth.utility >= truth.threshold[:, None]]

    values = run(policy=Seer).indicators
    assert (values["policy"], values["oracle"], values["rejections"]) == ("Seer", True, 0)


def test_a_rule_of_one_s_own_leaves_out_the_bound_with_the_reason():
    result = run(policy="cr", choice=Last, **SMALL)
    assert result.indicators["upper_bound"] is result.indicators["gap"] is None
    assert any("no upper bound with a choice rule of your own" in note for note in result.notes)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"policy": "msaa"}, "Unknown policy 'msaa'. Did you mean 'msa'?"),
        ({"policy": "our"}, "Did you mean 'ours'?"),
        ({"policy": "msa:mnu=2"}, "Unknown option 'mnu'. Did you mean 'menu'?"),
        ({"policy": "msa:menu=0"}, "'menu' is 0"),
        ({"policy": "msa:menu=2,menu=3"}, "given twice"),
        ({"policy": "msa:menu=6"}, "menu_limit is 5"),
        ({"policy": "mine:Mine"}, "FILE.py:CLASS"),
        ({"policy": "mine.py"}, "name the class too"),
        ({"policy": "gone.py:Mine"}, "gone.py: can't be read"),
        ({"policy": "~no-such-user/a.py:Mine"}, "can't be read"),
        ({"policy": "mine.py:Mime"}, "Did you mean 'Mine'?"),
        ({"policy": "mine.py:Mine:size=2"}, "unexpected keyword argument 'size'"),
        ({"policy": "mine.py:Deaf"}, "has no method menus(self, view, rng)"),
        ({"policy": "mine.py:Broken"}, "period 1, failed (mine.py, line 25): ZeroDivisionError"),
        ({"policy": max}, "a class or an object with a method menus"),
        ({"choice": "logti"}, "Did you mean 'logit'?"),
        ({"choice": "logit:temperature=2"}, "takes no options"),
        ({"choice": "mine.py:Mine"}, "has no method choose(self, utilities, threshold, rng)"),
        ({"choice": "mine.py:Nth:place=-1"}, "'mine.py:Nth:place=-1' returned -1 for a menu of"),
        ({"choice": "mine.py:Nth:place=0.5"}, "returned 0.5"),
    ],
    ids=str,
)
def test_faulty_code_or_names_are_told_plainly(keys, words):
    with pytest.raises(InputError, match=re.escape(words)):
        run(**keys)


@pytest.mark.parametrize(("text", "words"), [("def (", "line 1"), ("\nexit(3)", "line 2")])
def test_a_file_that_cannot_be_loaded_is_told_by_its_line(text, words):
    Path("bad.py").write_text(text)
    with pytest.raises(InputError, match=rf"Loading bad\.py failed.*{words}"):
        run(policy="bad.py:Mine")


class Late:
    name = "late"

    def __init__(self, menus):
        self.second = menus

    def menus(self, view, rng):
        return self.second if view.period == 2 else [[], []]


def shown(menus):
    suppliers, requests = [(0, 5, 1, 2, ANYTHING)] * 2, [(zone, 5, 1, 2) for zone in (0, 1, 2, 9)]
    return finish(staged(Late(menus), suppliers, requests, periods=2, menu_limit=2, max_pickup=5))


@pytest.mark.parametrize(
    ("menus", "words"),
    [
        ([[0], [0, 1, 2]], "[0, 1, 2] of the supplier at position 1 is too long: menu_limit is 2"),
        ([[2, 0], [1, 1]], "[1, 1] of the supplier at position 1 repeats a request"),
        ([[4], []], "[4] of the supplier at position 0 names a request that is absent"),
        ([[], [-1]], "[-1] of the supplier at position 1 names a request that is absent"),
        ([[], [10**30]], "names a request that is absent"),
        ([[0], [3]], "[3] of the supplier at position 1 offers a pair that is not eligible"),
        ([[0]], "1 menus for 2 suppliers"),
        ([[0.0], []], "holds a float"),
        (np.eye(2, 4, dtype=bool), "holds a bool"),
        ([0, 1], "one list of request positions for each supplier"),
        ({0: [0], 1: [1]}, "one list of request positions for each supplier"),
        (None, "one list of request positions for each supplier"),
    ],
    ids=str,
)
def test_a_bad_menu_is_refused_with_the_policy_and_the_period(menus, words):
    with pytest.raises(InputError, match=f"^The policy 'late', in period 2,.*{re.escape(words)}"):
        shown(menus)


@pytest.mark.parametrize(
    "menus", [np.array([[2, 0], [0, 1]], np.uint8), ((np.int32(2), 0), range(2))], ids=str
)
def test_menus_may_be_arrays_or_any_sequences(menus):
    assert rows(shown(menus), "offer", "supplier", "request") == [(0, 2), (0, 0), (1, 0), (1, 1)]


SIZED = "class P(Mine):\n  def __init__(self):\n    {}\n    self.menu = int(N)\n"


def two_versions(files):
    for menu in (1, 2):
        for name, text in files.items():
            (path := Path(f"v{menu}", name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text.replace("MENU", str(menu)))


def menu_size(policy):
    return run(policy=policy, periods=1, bound=False).indicators["menu_size"]


def test_a_copy_in_another_folder_reads_the_files_beside_itself():
    reading = SIZED.format("N = open(__file__.replace('p.py', 'n.txt')).read()")
    two_versions({"p.py": CODE + reading, "n.txt": "MENU"})
    assert [menu_size("v1/p.py:P"), menu_size("v2/p.py:P")] == [1, 2]


@pytest.mark.parametrize(
    ("line", "helper"),
    [
        ("from our_a import N", "our_a.py"),
        ("import our_b; N = our_b.N", "our_b/__init__.py"),
        ("from our_c.size import N", "our_c/size.py"),
        ("from our_stepMENU import N", "our_d.py"),
    ],
)
def test_a_file_never_gets_another_folder_s_helper(line, helper):
    steps = dict.fromkeys(["our_step1.py", "our_step2.py"], "from our_d import N")
    two_versions({"p.py": CODE + SIZED.format(line), helper: "N = MENU", **steps})
    Path("v1/our_step2.py").unlink()
    assert menu_size("v1/p.py:P") == 1
    with pytest.raises(InputError, match=rf"import \S*v1.{helper} in place of \S*v2.{helper}"):
        menu_size("v2/p.py:P")


def test_a_neighbour_with_a_library_s_name_hides_nothing():
    decoys = dict.fromkeys(["numpy.py", "random.py"], "1 / 0")
    two_versions({"p.py": CODE + SIZED.format("import numpy, random; N = MENU"), **decoys})
    assert menu_size("v2/p.py:P") == 2
