"""A study with every setting and policy checked, so that bad input stops it before any run."""

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from abm.plugins.own_indicators import OwnIndicators
from abm.plugins.policy_runner import check_menu_limit, check_parts
from abm.plugins.policy_spec import PolicySpec
from abm.plugins.scenario_code import market_of, own_code, portable
from abm.plugins.user_code import FileCode
from abm.records.run_records import RunRecords
from abm.records.working_day_indicators import WORKING_DAY_INDICATORS
from abm.studies.design.assumptions import LOG_FARES, entry, merged, unused_keys, values_of
from abm.studies.design.factors import SHORTHANDS, keys_of
from abm.studies.design.identity import city_digest, digest, policy_digest, setting_digest
from abm.studies.design.idle_keys import bonus_notes
from abm.studies.design.ranges import sample_of
from abm.studies.design.study import Study, describe, plain
from abm.studies.design.user_data import data_digests
from abm.studies.storage.columns import RESERVED
from abm.studies.storage.manifest import (
    FORMAT_VERSION,
    FactorEntry,
    Kind,
    Label,
    Manifest,
    PolicyEntry,
    ValueEntry,
    sampled_rows,
)
from abm.studies.storage.saved import Layout, SavedPolicy, SavedSetting
from abm.studies.storage.versions import versions
from abm.upper_bound import why_no_bound
from scenarios.errors import InputError
from scenarios.market.market import Market
from scenarios.notes import WARNING, about, warnings_first
from scenarios.presets import preset_keys
from scenarios.settings.beliefs import BELIEVED
from scenarios.settings.carried_file import CarriedFile
from scenarios.settings.scenario import Scenario
from scenarios.settings.value_sources import overlaid


class Setting(NamedTuple):
    """One market of a study."""

    labels: Mapping[str, Label]
    scenario: Scenario
    """With its choice rules loaded."""
    city: str
    key: str
    """The digest of all that shapes its days."""


@dataclass(frozen=True)
class Plan:
    """A study that is ready to run, with the digests under which its runs are saved."""

    study: Study
    settings: list[Setting]
    policies: dict[str, str]
    """Each label's digest."""
    input_hashes: dict[str, str]
    notes: list[str]
    values: list[ValueEntry]
    sample: dict[str, list[float]]
    """The values of the keys that have a range."""

    @property
    def setting_digests(self) -> list[str]:
        return [setting.key for setting in self.settings]

    @property
    def layout(self) -> Layout:
        settings = [SavedSetting(setting.labels, setting.key) for setting in self.settings]
        policies = [
            SavedPolicy(spec.label, spec.oracle, self.policies[spec.label])
            for spec in self.study.policies
        ]
        return Layout(settings, policies, self.study.seeds)

    def data_digests(self) -> dict[str, str]:
        """Of the variables that the user's code reads, as they are now."""
        policies = [piece.make for piece in _pieces(self.study) if not piece.built_in]
        of_settings = (code for setting in self.settings for code in own_code(setting.scenario))
        # Each setting has read a file for itself, but they share the module that it gave.
        distinct = {
            code.code if isinstance(code, FileCode) else id(code): code for code in of_settings
        }
        return data_digests([*policies, *distinct.values()])

    def manifest(self, kind: Kind) -> Manifest:
        study = self.study
        varied = {*study.ranges, *(key for name in study.factors for key in self._keys_of(name))}
        settings = [(setting.key, list(setting.labels.items())) for setting in self.settings]
        first = self.settings[0].scenario
        shared = [key for key in first.stored_keys() if key not in varied]
        seeds = study.seeds.start, len(study.seeds)
        manifest: Manifest = {
            "format_version": FORMAT_VERSION,
            "kind": kind,
            "fingerprint": digest(settings, list(self.policies.items()), seeds, study.records),
            "complete": False,
            "versions": versions(),
            "replications": len(study.seeds),
            "seed": study.seeds.start,
            "records": study.records,
            "bound": study.bound,
            "policies": [policy_entry(spec) for spec in study.policies],
            "scenario": {key: _value_of(first, key, varied) for key in shared},
            "vary": [self._factor_entry(name) for name in study.factors],
            "input_hashes": self.input_hashes,
            "notes": self.notes,
            "values": self.values,
        }
        if study.ranges:
            manifest["ranges"] = {key: span.ends for key, span in study.ranges.items()}
            manifest["points"], manifest["sample"] = study.points, self.sample
        if data := self.data_digests():
            manifest["data_hashes"] = {name: [hashed] for name, hashed in data.items()}
        return manifest

    def _keys_of(self, name: str) -> list[str]:
        """Those that a factor sets. A shorthand stands for its keys, less those varied apart."""
        levels = self.study.factors[name]
        presets = filter(None, (level.keys.get("preset") for level in levels))
        taken = {*self.study.ranges, *itertools.chain(*map(keys_of, self.study.factors.values()))}
        brought = [key for preset in presets for key in preset_keys(preset)]
        brought += BELIEVED if "beliefs" in keys_of(levels) else ()
        keys = [*keys_of(levels), *(key for key in brought if key not in taken)]
        return [key for key in dict.fromkeys(keys) if key not in SHORTHANDS]

    def _factor_entry(self, name: str) -> FactorEntry:
        keys = self._keys_of(name)
        scenarios = {setting.labels[name]: setting.scenario for setting in self.settings}
        return {
            "name": name,
            "levels": [
                {"label": label, "keys": {key: _value_of(scenario, key) for key in keys}}
                for label, scenario in scenarios.items()
            ],
        }


def _value_of(scenario: Scenario, key: str, varied: Collection[str] = ()) -> Any:
    """Of a key or of a table's entry, as JSON can hold it. A table goes without varied entries."""
    field, _, attribute = key.partition(".")
    value = plain(getattr(scenario, field))
    if not isinstance(value, dict):
        return None if attribute else value
    if attribute:
        return value.get(attribute)
    return {name: weight for name, weight in value.items() if f"{key}.{name}" not in varied}


def plan_of(study: Study) -> Plan:
    """Check a study's settings and policies, and load its cities.

    Raises:
        InputError: If a setting can't be run, or two that should differ are the same.
    """
    sample = sample_of(study.ranges, study.points, study.seeds.start)
    rows = sampled_rows(sample)
    # Mistakes in the keys show at once, before the first city is loaded.
    if study.ranges:
        lows = {key: span.low for key, span in study.ranges.items()}
        highs = {key: span.high for key, span in study.ranges.items()}
        list(_scenarios(study, [lows, highs]))
    scenarios = list(_scenarios(study, rows))

    settings: list[Setting] = []
    labels_by_identity: dict[tuple[str, int], Mapping[str, Label]] = {}
    survey = _Survey(study)
    for number, (labels, scenario) in enumerate(scenarios):
        try:
            market = market_of(scenario)
            city = city_digest(scenario, market.city)
        except InputError as error:
            raise _in_setting(labels, error) from error
        key = digest(setting_digest(scenario, city), study.bound)
        # Two rows of a sample may be equal. They then share their runs.
        twin = labels_by_identity.setdefault((key, number % len(rows)), labels)
        if twin is not labels:
            raise InputError(f"Two settings are the same: {describe(twin)} and {describe(labels)}.")
        settings.append(Setting(labels, scenario, city, key))
        survey.add(scenario, market)
    return Plan(
        study=study,
        settings=settings,
        policies={spec.label: _policy_key(spec) for spec in study.policies},
        input_hashes=survey.input_hashes,
        notes=[
            *survey.notes(),
            *bonus_notes([setting.scenario for setting in settings], study.policies),
        ],
        values=survey.values(),
        sample=sample,
    )


class _Survey:
    """What a study's markets rest on. They are added one by one, as each holds a city."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.input_hashes = {
            piece.code.path: piece.code.digest for piece in _pieces(study) if piece.code
        }
        self._cities: set[Any] = set()
        self._notes: dict[tuple[str, str], None] = {}
        """The city's name and the note, in the order met."""
        self._why_no_bound: dict[str, None] = {}
        self._values: list[ValueEntry] = []
        self._unused: dict[str, str] | None = None
        """The keys that no market so far has used, each with the reason."""

    def add(self, scenario: Scenario, market: Market) -> None:
        for name, hashed in market.city.input_hashes.items():
            self._add_hash(name, hashed)
        for part in own_code(scenario):
            if isinstance(part, FileCode):
                self.input_hashes[part.code.path] = part.code.digest
        if scenario.shifts is not None:
            shifts = CarriedFile.read(scenario.shifts, "shifts")
            self._add_hash(shifts.name, shifts.sha256)
        self._cities.add(scenario.city)
        notes = (*RunRecords(market).notes, *market.notes)
        self._notes |= dict.fromkeys((market.city.name, note) for note in notes)
        self._values = merged(self._values, values_of(market))
        self._unused = {
            key: reason
            for key, reason in unused_keys(market).items()
            if self._unused is None or key in self._unused
        }
        if self._study.bound and not scenario.is_working_day and (reason := why_no_bound(scenario)):
            self._why_no_bound[reason] = None

    def _add_hash(self, name: str, hashed: str) -> None:
        name_is_taken = self.input_hashes.get(name, hashed) != hashed
        self.input_hashes[f"{name} ({hashed[:8]})" if name_is_taken else name] = hashed

    def notes(self) -> list[str]:
        several_cities = len(self._cities) > 1
        notes = [about(city, note) if several_cities else note for city, note in self._notes]
        notes += _check_effects(self._study, self._unused or {})
        return [*warnings_first(notes), *self._why_no_bound]

    def values(self) -> list[ValueEntry]:
        """A sampled key has its range's ends, and not the least and the most that were drawn."""
        ranges = self._study.ranges
        of_ranges = {key: entry(key, span.ends, "varied") for key, span in ranges.items()}
        return [of_ranges.get(value["key"], value) for value in self._values]


def _check_effects(study: Study, unused: Mapping[str, str]) -> Iterator[str]:
    """Refuse to vary what no setting uses. Where release 0.1.0 ran such a study, only warn."""
    varied = {name: keys_of(levels) for name, levels in study.factors.items() if len(levels) > 1}
    for name, keys in (varied | {key: [key] for key in study.ranges}).items():
        reasons = [unused.get(key.partition(".")[0]) for key in keys]
        if reasons and all(reasons):
            fault = f"varying '{name}' changes nothing, because {reasons[0]}."
            if name in study.ranges or LOG_FARES in reasons:
                raise InputError(f"In this study, {fault} Leave it out.")
            yield f"{WARNING}{fault}"


def _scenarios(
    study: Study, rows: Sequence[Mapping[str, float]]
) -> Iterator[tuple[dict[str, Label], Scenario]]:
    for levels, row in itertools.product(itertools.product(*study.factors.values()), rows):
        labels = {name: level.label for name, level in zip(study.factors, levels, strict=True)}
        varied = {key: value for level in levels for key, value in level.keys.items()}
        labels, varied = {**labels, **row}, {**varied, **row}
        try:
            scenario = portable(Scenario.of(overlaid(study.scenario, varied)))
            _check_columns(scenario, labels)
            for spec in study.policies:
                check_menu_limit(spec, scenario.menu_limit)
                check_parts(spec, scenario.is_working_day)
        except InputError as error:
            raise _in_setting(labels, error) from error
        yield labels, scenario


def _check_columns(scenario: Scenario, labels: Collection[str]) -> None:
    """An indicator that shared a column with a factor would be overwritten by it."""
    for name in OwnIndicators(scenario.indicators).names:
        if name in labels or name in RESERVED:
            raise InputError(f"The indicator '{name}' has another column's name. Rename it.")
    if scenario.is_working_day and (shared := WORKING_DAY_INDICATORS.keys() & labels):
        raise InputError(
            f"[vary.{min(shared)}] needs another name, as a working day has such an indicator."
        )
    for segment in scenario.segments:
        if any(name.startswith(f"{segment.name}.") for name in labels):
            raise InputError(f"The segment '{segment.name}' has a varied key's name. Rename it.")


def _in_setting(labels: Mapping[str, Label], error: InputError) -> InputError:
    return InputError(f"With {describe(labels)}: {error}" if labels else str(error))


def _policy_key(spec: PolicySpec) -> str:
    try:
        return policy_digest(spec)
    except (TypeError, ValueError, AttributeError, RecursionError):
        # What can't be pickled can still run in this process.
        return digest(spec.label)


def _pieces(study: Study) -> list[PolicySpec]:
    return [piece for spec in study.policies for piece in spec.pieces]


def policy_entry(spec: PolicySpec) -> PolicyEntry:
    """A policy, as a manifest stores it."""
    options = plain(spec.make().model_dump()) if spec.built_in else {}
    stored = PolicyEntry(
        label=spec.label, oracle=spec.oracle, built_in=spec.built_in, options=options
    )
    if spec.description:
        stored["description"] = spec.description
    if spec.joined:
        stored["joined"] = [policy_entry(piece) for piece in spec.joined]
    if spec.parts != ("menus",):
        stored["parts"] = list(spec.parts)
    return stored
