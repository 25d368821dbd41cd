"""The plants that a study is given: flowsheets, or text such as `screening:system=igcc,net_power=5 MW`."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, NamedTuple

from flowsheet.core.parameters import Parameter
from flowsheet.errors import FlowsheetError, InputError, require_text
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.loading import load_builder, load_plant, locating_errors, read_settings
from flowsheet.quantities import parse

SIZE = "net_power"
_ENTRY = re.compile(r"(?:(?P<label>[^=:]+)=)?(?P<plant>[^=]+?)(?::(?P<settings>[\w. ]+(?:=.*)?))?", re.S)
# A value may hold commas of its own, as a gas composition does.
_BETWEEN_SETTINGS = re.compile(r",(?=\s*[\w.]+\s*=)")


class Case(NamedTuple):
    """A plant under a label. One that is given by name is built with its own `settings`."""

    label: str
    plant: Flowsheet | str
    settings: Mapping[str, object]

    @classmethod
    def of(cls, given: object) -> "Case":
        """Read a flowsheet, or `[LABEL=]PLANT[:PATH=VALUE,...]`."""
        if isinstance(given, Flowsheet):
            return cls(given.name, given, {})
        if not isinstance(given, str) or not (entry := _ENTRY.fullmatch(given)):
            what = repr(given) if isinstance(given, str) else f"A {type(given).__name__}"
            raise InputError(
                f"{what} is not a plant; give an unsolved Flowsheet, or text such as 'igcc' or "
                "'small=igcc:net_power=5 MW,moisture=40 %'."
            )
        settings = read_settings(_BETWEEN_SETTINGS.split(entry["settings"]) if entry["settings"] else ())
        return cls((entry["label"] or given).strip(), entry["plant"].strip(), settings)

    def parameters(self) -> tuple[Mapping[str, Parameter[Any]], set[str]]:
        """Give the parameters of the plant's `build`, and name those that were given a value."""
        if isinstance(self.plant, Flowsheet):
            definition = definition_of(self.plant)
            return definition.build_parameters, set(definition.given_arguments)
        return load_builder(self.plant).parameters, set(self.settings)

    def build(self, common: Mapping[str, object]) -> tuple[Flowsheet, set[str]]:
        """Make a fresh flowsheet with those common settings that it has a path for, and name them.

        The case's own settings outrank the common ones.
        """
        arguments = {name: common[name] for name in self.parameters()[0] if name in common}
        if isinstance(self.plant, Flowsheet):
            flowsheet = self.plant.copy()
            flowsheet.set(arguments)
        else:
            flowsheet = load_plant(self.plant, {**arguments, **self.settings})
        others = [path for path in common if path not in arguments and _settable(flowsheet, path)]
        flowsheet.set({path: common[path] for path in others if path not in self.settings})
        return flowsheet, {*arguments, *others}

    def has_other_default_size(self, size: float) -> bool:
        """Say whether the plant's `net_power` was left at a default that is not this."""
        parameters, given = self.parameters()
        if SIZE in parameters and SIZE not in given:
            # A default that is no power, such as a bare number, leaves the unit unknown.
            with suppress(InputError):
                return not math.isclose(parse(parameters[SIZE].default, "W"), size, rel_tol=1e-6)
        return False

    @contextmanager
    def named_in_errors(self, circumstance: str = "") -> Iterator[None]:
        """Put the label in front of any failure."""
        try:
            with locating_errors(self.plant) if isinstance(self.plant, str) else nullcontext():
                yield
        except FlowsheetError as error:
            if circumstance or not str(error).startswith((f"{self.label},", f"{self.label} ")):
                error.args = (f"{self.label}{circumstance}: {error}",)
            raise


def labelled(plants: Sequence[object]) -> list[Case]:
    """Read flowsheets, text, or mappings from labels to either, and give each a label of its own."""
    cases: dict[str, Case] = {}
    for given in plants:
        for label, plant in given.items() if isinstance(given, Mapping) else [(None, given)]:
            case = Case.of(plant)
            label = stem = case.label if label is None else str(label)
            copies = 1
            while label in cases:
                label = f"{stem} ({(copies := copies + 1)})"
            cases[label] = case._replace(label=label)
    return list(cases.values())


def build_all(cases: Sequence[Case], common: Mapping[str, object]) -> tuple[list[Flowsheet], list[str]]:
    """Build every plant before any is solved, so that bad input shows at once. Say which lack a common setting."""
    if not isinstance(common, Mapping):
        raise InputError("settings must map paths to values, as in {'net_power': '5 MW'}.")
    for path in common:
        require_text(path, "a path", "net_power")
    built: list[Flowsheet] = []
    lacking: dict[str, list[str]] = {path: [] for path in common}
    for case in cases:
        with case.named_in_errors():
            flowsheet, applied = case.build(common)
        built.append(flowsheet)
        for path in common.keys() - applied:
            lacking[path].append(case.label)
    for path, labels in lacking.items():
        if len(labels) == len(cases):
            try:
                built[0].set(path, common[path])
            except InputError as error:
                if len(cases) == 1:
                    raise
                raise InputError(f"None of the plants has {path!r} to set. In {labels[0]}: {error}") from None
    return built, [f"Not set, as they have no {path}: {'; '.join(lack)}." for path, lack in lacking.items() if lack]


def _settable(flowsheet: Flowsheet, path: str) -> bool:
    network = definition_of(flowsheet).network()
    if any(one.target == path for one in network.specifications):
        return True
    try:
        network.parameter(path)
    except InputError:
        return False
    return True
