"""Running the paper's experiments into one folder, which holds a sweep's folder for each."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

import tomli_w

from abm.studies.design.identity import city_digest, digest, setting_digest
from abm.studies.design.plan import Plan, plan_of
from abm.studies.design.study import plain
from abm.studies.design.study_file import study_of
from abm.studies.paper.catalogue import CITY, EXPERIMENTS, study_path
from abm.studies.paper.published import REPLICATIONS
from abm.studies.running.carrying_on import HeldStudy, carrying_on
from abm.studies.running.engines.choosing import EngineMaker
from abm.studies.running.execution import Progress, execute
from abm.studies.storage.claiming import claim
from abm.studies.storage.folder import Results, read_folder
from abm.studies.storage.journal import remove_journal
from abm.studies.storage.manifest import (
    FORMAT_VERSION,
    MANIFEST,
    Header,
    Manifest,
    read_manifest,
    write_manifest,
)
from abm.studies.storage.versions import versions
from scenarios.cities.loading import load_city
from scenarios.errors import InputError
from scenarios.files import atomic
from scenarios.settings.files import read_toml
from scenarios.settings.paths import from_folder
from scenarios.settings.scenario import FILE_KEYS, Scenario


class PaperManifest(Header):
    """The manifest of a folder of the paper's experiments."""

    replications: int
    """Of each experiment, unless its study file has fewer."""
    scenario: dict[str, Any]
    """The keys that were given beside the study files."""
    city: str
    input_hashes: dict[str, str]
    notes: list[str]


@dataclass(frozen=True)
class Reproduction:
    """The results in a folder of the paper's experiments."""

    folder: Path
    manifest: PaperManifest
    experiments: dict[str, Results]
    """Those that have been run."""


@dataclass(frozen=True)
class PaperPlan:
    """Some of the paper's experiments, ready to run."""

    manifest: PaperManifest
    plans: dict[str, Plan]
    texts: dict[str, str]
    """Each experiment's study file, as it is run."""


def plan_paper(names: Sequence[str], overrides: Mapping[str, Any], replications: int) -> PaperPlan:
    scenario = Scenario.of({"city": CITY, **overrides})
    try:
        # Every experiment sets `traffic` as the paper does. At 1, no note advises another level.
        city = load_city(scenario.replace(traffic=overrides.get("traffic", 1)))
    except InputError as error:
        if "city" in overrides:
            raise
        raise InputError(
            f"{error} Or give --city: the folder with its files, or built-in for a trial."
        ) from None
    plans, texts = {}, {}
    for name in names:
        tables = read_toml(study_path(name))
        if tables["replications"] == REPLICATIONS or replications < tables["replications"]:
            tables["replications"] = replications
        try:
            plans[name] = plan_of(study_of(tables, overrides))
        except InputError as error:
            raise InputError(f"The experiment {name}: {error}") from None
        texts[name] = _study_text(name, tables, overrides)
    setting = setting_digest(scenario, city_digest(scenario, city))
    manifest: PaperManifest = {
        "format_version": FORMAT_VERSION,
        "kind": "reproduce",
        "fingerprint": digest(setting, sorted(overrides.keys() - {"city"}), replications),
        "complete": False,
        "versions": versions(),
        "replications": replications,
        "scenario": {key: plain(getattr(scenario, key)) for key in ("city", *overrides)},
        "city": city.name,
        "input_hashes": dict(city.input_hashes),
        "notes": list(city.assumptions),
    }
    return PaperPlan(manifest, plans, texts)


def reproduce_into(
    folder: Path,
    paper: PaperPlan,
    make_engine: EngineMaker,
    progress: Progress | None = None,
) -> None:
    """The experiments share a journal, so a run that several of them need is computed once."""
    with claim(folder, paper.manifest, PaperManifest) as home, ExitStack() as held:
        claims = {
            name: held.enter_context(claim(folder / name, plan.manifest("sweep"), Manifest))
            for name, plan in paper.plans.items()
        }
        names = [name for name, claimed in claims.items() if not claimed.finished]
        studies = [HeldStudy(claims[name], paper.plans[name]) for name in names]
        if studies:
            with carrying_on(home, studies, make_engine, progress) as journal:
                execute([study.plan for study in studies], journal, make_engine, progress)
                for name in names:
                    with atomic(folder / name / "study.toml") as scratch:
                        scratch.write_text(paper.texts[name], encoding="utf-8")
        if all(_is_complete(folder / name) for name in EXPERIMENTS):
            if studies or not home.complete:
                manifest = home.manifest.copy()
                manifest["complete"] = True
                write_manifest(folder, manifest)
            remove_journal(folder)


def read_reproduction(folder: Path, skip_damaged: bool = False) -> Reproduction:
    manifest = read_manifest(folder, PaperManifest)
    written = [name for name in EXPERIMENTS if _is_written(folder / name)]
    if not written:
        raise InputError(
            f"No experiment in {folder} is finished. The command that began them carries them on."
        )
    results = {name: read_folder(folder / name, skip_damaged=skip_damaged) for name in written}
    return Reproduction(folder, manifest, results)


def _is_written(folder: Path) -> bool:
    """Whether an experiment's tables were written, even if they have gone missing since."""
    if (folder / "runs.csv").exists():
        return True
    return (folder / MANIFEST).exists() and read_manifest(folder, Header)["complete"]


def _is_complete(folder: Path) -> bool:
    return (folder / "runs.csv").exists() and read_manifest(folder, Header)["complete"]


def _study_text(name: str, tables: Mapping[str, Any], overrides: Mapping[str, Any]) -> str:
    """A study file reads paths from its own folder, so they are made absolute."""
    lines = study_path(name).read_text(encoding="utf-8").splitlines(keepends=True)
    keys = {
        key: from_folder(value, Path.cwd()) if key in FILE_KEYS else value
        for key, value in overrides.items()
    }
    body = tomli_w.dumps({**tables, "scenario": {**tables["scenario"], **keys}})
    return "".join(takewhile(lambda line: line.startswith("#"), lines)) + body
