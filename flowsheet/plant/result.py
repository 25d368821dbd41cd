"""A solved and audited plant."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from flowsheet.core.streams import AnyStream, Energy, Heat, Stream, Work, readings_of
from flowsheet.economics.money import Money
from flowsheet.errors import InputError, MissingAttributeError, unknown_name
from flowsheet.io.storage import File
from flowsheet.network.network import unit_of
from flowsheet.network.paths import resolve
from flowsheet.network.summary import SUMMARY
from flowsheet.quantities import Measured, Quantity, displayed_in, plain_unit, quantity, show
from flowsheet.results.costing import Appraisal
from flowsheet.results.second_law import second_law_warnings
from flowsheet.solver.solve import Solution

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_ABSENT = {
    "economics.irr": "there is no IRR, as no single rate makes the NPV zero",
    "economics.payback": "the plant does not pay back within its life",
}


def _no_value(path: str, figure: str = "") -> InputError:
    why = _ABSENT.get(figure, "it does not apply to this stream, unit or plant as solved")
    return InputError(f"{path} has no value here: {why}.")


def _with_units(value: Any, measure: str | None, path: str) -> Any:
    if value is None:
        raise _no_value(path)
    if isinstance(value, Stream | Heat | Work | Energy):
        return SolvedStream(path, value)
    if measure is None:
        return quantity(value, "") if isinstance(value, int | float) and not isinstance(value, bool) else value
    if isinstance(value, Mapping):
        return {key: quantity(one, measure) for key, one in value.items()}
    return quantity(value, measure)


class SolvedStream:
    """A stream of a result. Its properties are attributes, and are pint quantities."""

    def __init__(self, path: str, stream: AnyStream) -> None:
        self._path, self._stream = path, stream

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        readings = readings_of(type(self._stream))
        try:
            if name not in readings:
                raise unknown_name("property", name, readings, f"The stream {self._path}")
            return _with_units(getattr(self._stream, name), readings[name][0], f"{self._path}.{name}")
        except InputError as error:
            raise MissingAttributeError(*error.args) from None

    def __dir__(self) -> list[str]:
        return list(readings_of(type(self._stream)))

    def __repr__(self) -> str:
        lines = [self._path]
        for name, (measure, _) in readings_of(type(self._stream)).items():
            value = getattr(self._stream, name)
            if isinstance(value, dict):
                value = ", ".join(f"{key} {show(one, measure)}" for key, one in value.items() if one)
            if value:
                lines.append(f"  {name:18} {value if isinstance(value, str) else show(value, measure)}")
        return "\n".join(lines)


class Argument(NamedTuple):
    """What a parameter of a plant's `build` was, and whether it was given or left at its default."""

    value: object
    given: bool
    meaning: str
    overrides: tuple[str, ...]


class Result:
    """A plant in which every unit, and the whole, closes its balances. Read any figure by its dotted path."""

    def __init__(
        self, name: str, solution: Solution, appraisal: Appraisal | None, arguments: Mapping[str, Argument]
    ) -> None:
        self.name = name
        self._solution, self._appraisal, self._arguments = solution, appraisal, arguments

    def __getitem__(self, path: str) -> Any:
        """Read a summary figure, `unit.parameter`, `unit.figure`, `unit.port` or `unit.port.property`.

        A number comes as a pint quantity.
        """
        return _with_units(*self._read(path), path)

    def _read(self, path: str) -> tuple[Any, str | None]:
        snapshot = self._solution.snapshot
        reading = resolve(snapshot.network, path)
        if (value := reading.get(snapshot)) is None:
            raise _no_value(path, snapshot.network.headlines.get(path, path))
        return value, reading.measure

    def __iter__(self) -> Iterator[str]:
        """Go through the names of the summary figures."""
        return iter(summary_of(self))

    def __contains__(self, path: str) -> bool:
        """Say whether a path has a value here."""
        try:
            self[path]
        except InputError:
            return False
        return True

    @property
    def summary(self) -> dict[str, Quantity]:
        """The figures of the whole plant, by name."""
        return {name: quantity(value, value.measure) for name, value in summary_of(self).items()}

    @property
    def warnings(self) -> list[str]:
        """What an engineer should know before trusting the figures."""
        return [*self._solution.warnings, *self._second_law_warnings]

    @cached_property
    def _second_law_warnings(self) -> list[str]:
        return second_law_warnings(self._solution.snapshot, self._solution.audit)

    @property
    def passes(self) -> int:
        """How many passes the slowest loop took; 1 for a plant without loops."""
        return self._solution.passes

    @property
    def resting(self) -> list[str]:
        """The targets of specifications whose variable rests on a bound, as they allow."""
        return list(self._solution.resting)

    def money(self, path: str) -> Money:
        """Read a sum or a price as `Money`, which knows its year. A price is per the unit of `self[path]`."""
        value, economics = self[path], self._solution.snapshot.network.economics
        measure = resolve(self._solution.snapshot.network, path).measure or ""
        if economics is None or not measure.startswith(economics.currency):
            raise InputError(f"{path} is not money; read it as result[{path!r}].")
        return Money(value.magnitude, economics.currency, economics.year)

    def table(self, name: str = "streams", *, units: str = "metric") -> "pd.DataFrame":
        """Give a table as a pandas data frame, in `metric`, `si` or `us` units, which its headers name.

        The tables are `summary`, `streams`, `gases`, `energy_streams`, `units`, `figures`, `specifications`,
        `balances`, `energy`, `exergy`, `sites` and `warnings`; where costed, `steps`, `centres`, `items`, `cash_flow`
        and `worth`.
        """
        from flowsheet.report.formats.frames import to_frame
        from flowsheet.report.tables.plant import table_of

        with displayed_in(units):
            return to_frame(table_of(self, name))

    def report(self, file: File, *, units: str = "metric") -> None:
        """Save the whole report as `.html`, its tables as `.xlsx`, or the process diagram as `.svg` or `.png`."""
        from flowsheet.report.formats.saving import save_report

        with displayed_in(units):
            save_report(self, file)

    def __repr__(self) -> str:
        from flowsheet.report.formats.terminal import to_text
        from flowsheet.report.tables.plant import report_of

        return to_text(report_of(self))

    def _repr_html_(self) -> str:
        from flowsheet.report.formats.markup import to_html
        from flowsheet.report.tables.plant import report_of

        return to_html(report_of(self))

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain data in SI units, from which the audit can be redone."""
        snapshot = self._solution.snapshot
        network, links = snapshot.network, snapshot.network.links

        def placed(name: str) -> dict[str, object]:
            return {"site": network.site_of(name), "weight": network.weight(name)} if network.spans_sites else {}

        money = network.economics and {
            "money": {"currency": network.economics.currency, "year": network.economics.year}
        }
        return {
            "format": FORMAT,
            "name": self.name,
            **(money or {}),
            "summary": {
                name: {"value": float(value), "unit": plain_unit(value.measure)}
                for name, value in summary_of(self).items()
            },
            "units": {
                name: {
                    "type": type(snapshot.equipment[name]).__name__,
                    "source": not snapshot.equipment[name].inlets,
                    "electric_power": float(outcome.electric_power) + 0.0,
                    "heat_loss": max(float(outcome.heat_loss), 0.0) + 0.0,
                    **placed(name),
                }
                for name, outcome in snapshot.outcomes.items()
            },
            "streams": {
                path: {
                    "from": unit_of(path),
                    "to": unit_of(links[path]) if path in links else None,
                    **_describe(stream),
                    **placed(path),
                }
                for path, stream in snapshot.streams.items()
            },
            "warnings": self.warnings,
        }


def solution_of(result: Result) -> Solution:
    """Give the solver's own record, for the framework's reports."""
    return result._solution


def arguments_of(result: Result) -> Mapping[str, Argument]:
    """Give the arguments of the `build` that made the plant, if any did."""
    return result._arguments


def appraisal_of(result: Result) -> Appraisal | None:
    """Give the costs of a costed plant, for the framework's reports and studies."""
    return result._appraisal


def summary_of(result: Result) -> dict[str, Measured]:
    """Give the summary as floats that know their measure."""
    snapshot = result._solution.snapshot
    readings = {name: resolve(snapshot.network, name) for name in (*SUMMARY, *snapshot.network.headlines)}
    values = {name: reading.get(snapshot) for name, reading in readings.items()}
    return {name: Measured(value, readings[name].measure or "") for name, value in values.items() if value is not None}


def figure_of(result: Result, path: str) -> Measured:
    """Read one number as a float that knows its measure."""
    value, measure = result._read(path)
    return Measured(value, measure or "")


def _describe(stream: AnyStream) -> dict[str, Any]:
    described = {"kind": stream.kind, "energy_flow": float(stream.energy_flow)}
    if isinstance(stream, Heat):
        return described | {"T": float(stream.T)}
    if isinstance(stream, Work | Energy):
        return described
    state = {"T": float(stream.T), "P": float(stream.P), "mass_flow": stream.mass_flow}
    return described | state | {"elements": stream.elements, "gas": stream.gas}
