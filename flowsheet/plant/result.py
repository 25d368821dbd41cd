"""The result of a solve, as users see it: values with units, tables and reports."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from flowsheet.core.streams import AnyStream, Energy, Heat, Stream, Work, readings_of
from flowsheet.economics.money import Money
from flowsheet.errors import InputError, MissingAttributeError, unknown_name
from flowsheet.io.storage import File
from flowsheet.quantities import Quantity, displayed_in, quantity, show
from flowsheet.report.document import Document
from flowsheet.report.formats.plain_data import to_plain_data
from flowsheet.report.formats.printing import Tables, Tabulated
from flowsheet.results.solved import SolvedPlant, no_value


class Result(Tabulated):
    """A solved plant in which every unit, and the whole, closes its balances. `Flowsheet.solve` returns one.

    Read any figure by its dotted path, as in `result["dryer.outlet.T"]`. Printing it gives the report.

    `table` gives `streams` (the default), `summary`, `gases`, `energy_streams`, `units`, `figures`, `specifications`,
    `balances`, `energy`, `exergy`, `sites` or `warnings`. A costed plant also has `steps`, `centres`, `items`,
    `cash_flow` and `worth` (its NPV, IRR, payback and break-even prices).
    """

    _described_as = "A result"
    _default_table = "streams"

    def __init__(self, solved: SolvedPlant) -> None:
        self._solved = solved

    @property
    def name(self) -> str:
        """The plant's name, which is the title of its reports."""
        return self._solved.name

    @name.setter
    def name(self, name: str) -> None:
        self._solved = replace(self._solved, name=name)

    def __getitem__(self, path: str) -> Any:
        """Read a summary figure, `unit.parameter`, `unit.figure`, `unit.port` or `unit.port.property`.

        Returns:
            A pint quantity for a number, a dictionary of them for a composition, or a stream for a port.

        Raises:
            InputError: if the path is unknown, or has no value in this plant.
        """
        value, measure = self._solved.read(path)
        return _with_units(value, measure, path)

    def __iter__(self) -> Iterator[str]:
        """Iterate over the names of the summary figures."""
        return iter(self._solved.summary)

    def __contains__(self, path: str) -> bool:
        """Return whether a dotted path has a value in this plant."""
        return path in self._solved

    @property
    def summary(self) -> dict[str, Quantity]:
        """The figures of the whole plant, by name."""
        return {name: quantity(value, value.measure) for name, value in self._solved.summary.items()}

    @property
    def warnings(self) -> list[str]:
        """What an engineer should know before trusting the figures."""
        return list(self._solved.warnings)

    @property
    def passes(self) -> int:
        """The number of solver passes that the slowest loop took; 1 for a plant without loops."""
        return self._solved.solution.passes

    @property
    def resting(self) -> list[str]:
        """The targets that are not met because their variable stopped at a bound, as `may_rest` allows."""
        return list(self._solved.solution.resting)

    def money(self, path: str) -> Money:
        """Read a cost or a price with its currency and year.

        Args:
            path: the dotted path of a sum of money or a price.

        Returns:
            The amount as `Money`. For a price, it is the amount per the unit of `result[path]`.

        Raises:
            InputError: if the path is unknown, has no value, or is not money.
        """
        value, measure = self._solved.read(path)
        economics = self._solved.network.economics
        if economics is None or not (measure or "").startswith(economics.currency):
            raise InputError(f"{path} is not money; read it as result[{path!r}].")
        return Money(_with_units(value, measure, path).magnitude, economics.currency, economics.year)

    def report(self, file: File, *, units: str = "metric") -> None:
        """Save a report.

        Args:
            file: ends in `.html` for the whole report, `.xlsx` for its tables, or `.svg` or `.png` for the process
                diagram.
            units: `metric`, `si` or `us`.

        Raises:
            InputError: if the suffix or the units are unknown, the file cannot be written, or the format needs the
                `report` extra and it is not installed.
        """
        from flowsheet.report.formats.saving import save_report

        with displayed_in(units):
            save_report(self._solved, file)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as JSON-ready data in SI units, with enough detail to redo the audit."""
        return to_plain_data(self._solved)

    # The tables are imported on first use, since a script that only reads figures does not need them.
    def _tables(self) -> Tables:
        from flowsheet.report.tables.plant import TABLES

        return {name: partial(make, self._solved) for name, make in TABLES.items()}

    def _document(self) -> Document:
        from flowsheet.report.tables.plant import report_of

        return report_of(self._solved)


def solved_plant(result: Result) -> SolvedPlant:
    """Return the data behind a result. This is for the framework's own use."""
    return result._solved


class SolvedStream:
    """A stream of a result. Its properties are attributes, and are pint quantities."""

    def __init__(self, path: str, stream: AnyStream) -> None:
        self._path = path
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        readings = readings_of(type(self._stream))
        try:
            if name not in readings:
                raise unknown_name("property", name, readings, f"The stream {self._path}")
            measure, _ = readings[name]
            return _with_units(getattr(self._stream, name), measure, f"{self._path}.{name}")
        except InputError as error:
            raise MissingAttributeError(*error.args) from None

    def __dir__(self) -> list[str]:
        return list(readings_of(type(self._stream)))

    def __repr__(self) -> str:
        lines = [self._path]
        for name, (measure, _) in readings_of(type(self._stream)).items():
            value = getattr(self._stream, name)
            if isinstance(value, dict):
                value = ", ".join(f"{key} {show(amount, measure)}" for key, amount in value.items() if amount)
            if value:
                lines.append(f"  {name:18} {value if isinstance(value, str) else show(value, measure)}")
        return "\n".join(lines)


def _with_units(value: Any, measure: str | None, path: str) -> Any:
    """Return an SI value in the form that users get: a quantity, a dictionary of quantities, or a stream."""
    if value is None:
        raise no_value(path)
    if isinstance(value, Stream | Heat | Work | Energy):
        return SolvedStream(path, value)
    if measure is None:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return quantity(value, "") if is_number else value
    if isinstance(value, Mapping):
        return {key: quantity(amount, measure) for key, amount in value.items()}
    return quantity(value, measure)
