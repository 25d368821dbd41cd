"""What plants, units and streams declare, as documents: `flowsheet describe` and the reference manual."""

import inspect
from collections.abc import Mapping
from typing import Any

from flowsheet.core.assembly import Composite
from flowsheet.core.parameters import Parameter, show_range
from flowsheet.core.ports import Inlet, Outlet
from flowsheet.core.prices import Price
from flowsheet.core.streams import Energy, Heat, Stream, Work, readings_of
from flowsheet.core.unit import Account, Equipment
from flowsheet.network.summary import SUMMARY
from flowsheet.plant.builder import Builder
from flowsheet.plant.flowsheet import definition_of
from flowsheet.plant.loading import plants, units
from flowsheet.quantities import Measured, display_unit, show
from flowsheet.report.document import Column, Document, Table
from flowsheet.thermo.fuel import Fuel

_MEANING = Column("Meaning", prose=True)
_ACCOUNTS = "Sites, economics and cost items"


def _paragraphs(documented: object) -> list[str]:
    text = inspect.cleandoc(documented.__doc__ or "")
    blocks = [block for block in text.split("\n\n") if block and not block.lstrip().startswith(">>>")]
    # Indented lines are an equation or a list, whose layout matters.
    return [block if "\n " in f"\n{block}" else " ".join(block.split()) for block in blocks]


def _setting(value: object) -> str:
    """Write a parameter's value as `--set` takes it."""
    if isinstance(value, Price):
        return f"{value:.6g} {value.unit}"
    if isinstance(value, Measured):
        return show(value, value.measure).replace(",", "")
    if isinstance(value, Fuel):
        return value.name
    if isinstance(value, Mapping):
        return ", ".join(
            f"{key}: {one:.4g}" if isinstance(one, float) else f"{key}: {one}" for key, one in value.items()
        )
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _parameters(declared: Mapping[str, Parameter[Any]]) -> Table:
    def row(name: str, one: Parameter[Any]) -> tuple[str, ...]:
        default = one.given_default if isinstance(one.given_default, str) else _setting(one.default)
        usual = f"; usually {show_range(one.usual, one.measures[0])}" if one.usual else ""
        return name, "required" if one.required else default, one.accepts + usual, one.meaning

    columns = [Column("Name"), Column("Default"), Column("Accepts", prose=True), _MEANING]
    return Table("Parameters", columns, [row(*item) for item in declared.items()])


def _port(name: str, port: Inlet | Outlet) -> tuple[str, ...]:
    if isinstance(port, Outlet):
        return name, f"{port.kind.kind} out", port.meaning
    traits = {"any number": port.many, "optional": port.optional, "drawn": port.drawn}
    return name, ", ".join([f"{port.kind.kind} in", *(word for word, has in traits.items() if has)]), port.meaning


def _figures(title: str, figures: Mapping[str, tuple[str, str]], *notes: str) -> Table:
    rows = [(name, display_unit(measure), " ".join(meaning.split())) for name, (measure, meaning) in figures.items()]
    return Table(title, [Column("Name"), Column("Shown in"), _MEANING], rows, notes)


def describe_unit(unit: type[Equipment]) -> Document:
    """Describe a unit's ports, parameters and figures."""
    ports: dict[str, Inlet | Outlet] = {**unit.inlets, **unit.outlets}
    tables = [
        Table("Ports", [Column("Name"), Column("Kind"), _MEANING], [_port(*item) for item in ports.items()]),
        _parameters(unit.parameters),
        _figures("Figures", {name: (one.measure, one.meaning) for name, one in unit.figures.items()}),
    ]
    composite = ["A composite: its parts are named `UNIT.PART`."] if issubclass(unit, Composite) else []
    return Document(unit.__name__, [*_paragraphs(unit), *composite], tables)


def describe_plant(name: str, build: Builder) -> Document:
    """Describe a plant's parameters and, if all of them have defaults, what it is made of."""
    tables = [_parameters(build.parameters)]
    if not any(parameter.required for parameter in build.parameters.values()):
        network = definition_of(build()).network()
        wholes = {whole: network.equipment(whole) for whole in (part.partition(".")[0] for part in network.units)}
        rows = [(whole, type(unit).__name__, _settings(unit), network.site_of(whole)) for whole, unit in wholes.items()]
        targets = [(one.target, _setting(one.value), one.vary) for one in network.specifications]
        note = "Any parameter of a unit can be set as `UNIT.PARAMETER`; `flowsheet describe TYPE` lists them."
        accounts = [
            (whole, type(one).__name__, _settings(one), network.site_of(whole))
            for whole, one in network.accounts.items()
        ]
        likewise = "These are set in the same way, as in `economics.feed_price`."
        columns = [Column("Name"), Column("Type"), Column("Settings", prose=True), Column("Site")]
        tables += [
            Table("Units", columns, rows, [note]),
            Table(_ACCOUNTS, columns, accounts, [likewise] if network.economics else []),
            Table("Specifications", [Column("Target"), Column("Value"), Column("Varied")], targets),
            Table("Added to the summary", [Column("Name"), Column("Path")], list(network.headlines.items())),
        ]
    return Document(name, _paragraphs(inspect.unwrap(build)), tables)


def _settings(unit: Equipment) -> str:
    changed = [name for name, parameter in unit.parameters.items() if getattr(unit, name) != parameter.default]
    return "; ".join(f"{name} = {_setting(getattr(unit, name))}" for name in changed)


def describe_streams() -> Document:
    """Describe the properties that a path can read from a stream."""
    use = "Read a property as `UNIT.PORT.PROPERTY`, and one entry of it as in `gasifier.gas.dry_composition.CO`."
    kinds: tuple[type[Stream | Heat | Work | Energy], ...] = (Stream, Heat, Work, Energy)
    return Document("Stream properties", [use], [_figures(kind.kind.title(), readings_of(kind)) for kind in kinds])


def describe_summary() -> Document:
    """Describe the figures of a whole plant."""
    use = "Read one by its bare name. A figure that does not apply to a plant is left out, and a plant may add its own."
    figures = {name: (one.measure, one.meaning) for name, one in SUMMARY.items()}
    return Document("Summary figures", [use], [_figures("Every plant", figures)])


def _equipment(*, accounts: bool) -> dict[str, type[Equipment]]:
    return {name: one for name, one in units().items() if issubclass(one, Account) == accounts}


def catalogue() -> Document:
    """List the installed plants and units."""

    def table(title: str, found: Mapping[str, object]) -> Table:
        rows = [(name, next(iter(_paragraphs(one)), "")) for name, one in found.items()]
        return Table(title, [Column("Name"), Column("What it is", prose=True)], rows)

    use = "`flowsheet describe NAME` gives the details of each; `flowsheet run PLANT` solves a plant."
    found: dict[str, Mapping[str, object]] = {
        "Plants": plants(),
        "Units": _equipment(accounts=False),
        _ACCOUNTS: _equipment(accounts=True),
    }
    return Document("Plants and units", [use], [table(*item) for item in found.items()])


def reference() -> list[tuple[int, Document]]:
    """Describe everything that is installed, each part with the level of its heading."""
    origin = "Made from the declarations in the code by `flowsheet describe --all --markdown > docs/reference.md`."
    conventions = (
        "A value outside what a parameter accepts is refused; one outside its usual range gives a warning. A unit "
        "decides the flow at a *drawn* inlet. Every unit also reports `electric_power` and `heat_loss`."
    )
    return [
        (1, Document("Reference", [origin])),
        (2, Document("Plants")),
        *((3, describe_plant(name, build)) for name, build in plants().items()),
        (2, Document("Units", [conventions])),
        *((3, describe_unit(unit)) for unit in _equipment(accounts=False).values()),
        (2, Document(_ACCOUNTS, ["These have no ports. `money` is the currency and year of the plant's `economics`."])),
        *((3, describe_unit(account)) for account in _equipment(accounts=True).values()),
        (2, describe_summary()),
        (2, describe_streams()),
    ]
