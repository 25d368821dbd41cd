"""Plants, or variants of one plant, solved on one basis."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from flowsheet.errors import InputError, unknown_name
from flowsheet.io.storage import File
from flowsheet.plant.flowsheet import Flowsheet
from flowsheet.plant.result import Result, solved_plant
from flowsheet.quantities import Measured, displayed_in, plain_unit, show
from flowsheet.report.document import Document
from flowsheet.report.formats.printing import Tables, Tabulated
from flowsheet.report.formats.saving import OF_A_COMPARISON, check_report, save_contents
from flowsheet.report.tables.comparison import SideBySide
from flowsheet.studies.inputs.plants import SIZE, build_all, labelled

if TYPE_CHECKING:
    pass

FORMAT = 1


class Comparison(Tabulated, Mapping[str, Result]):
    """Each plant's `Result` by its label. Those keep their own money; the tables here are all in one.

    `table` gives `summary` (the default), `steps`, `centres`, `assumptions` or `warnings`.
    """

    _described_as = "A comparison"
    _default_table = "summary"

    def __init__(self, results: Mapping[str, Result], remarks: Sequence[str] = ()) -> None:
        self._results = dict(results)
        self._sides = SideBySide({label: solved_plant(result) for label, result in self._results.items()})
        self.notes = [*remarks, *self._sides.notes()]

    def __getitem__(self, label: str) -> Result:
        if label not in self._results:
            raise unknown_name("plant", label, self._results, "The comparison")
        return self._results[label]

    def __contains__(self, label: object) -> bool:
        return label in self._results

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def get(self, label: str, default: Any = None) -> Any:
        """Give a plant's result, or `default` if no plant has that label."""
        return self._results.get(label, default)

    def _tables(self) -> Tables:
        return self._sides.tables()

    def report(self, file: File, *, units: str = "metric") -> None:
        """Save the comparison as `.html`, with charts, or as `.xlsx`, in `metric`, `si` or `us` units."""
        from flowsheet.report.sections import contents_side_by_side

        suffix = check_report(file, OF_A_COMPARISON)
        with displayed_in(units):
            save_contents(contents_side_by_side(self._sides, self.notes), file, suffix)

    def to_dict(self) -> dict[str, Any]:
        """Give plain data: each plant's figures in SI units and the common money, beside its own whole result."""
        sides = self._sides

        def plain(figures: Mapping[str, Measured]) -> dict[str, object]:
            return {name: {"value": float(one), "unit": plain_unit(one.measure)} for name, one in figures.items()}

        return {
            "format": FORMAT,
            "money": sides.terms and {"currency": sides.terms.currency, "year": sides.terms.year},
            "notes": self.notes,
            "plants": [
                {
                    "label": label,
                    "summary": plain(sides.figures(solved_plant(result))),
                    "steps": plain(sides.costs(solved_plant(result), "step")),
                    "centres": plain(sides.costs(solved_plant(result), "centre")),
                    "result": result.to_dict(),
                }
                for label, result in self.items()
            ],
        }

    def _document(self) -> Document:
        return self._sides.document(self.notes)


def compare(
    *plants: Flowsheet | str | Mapping[str, Flowsheet | str],
    settings: Mapping[str, object] | None = None,
    same_size: bool = True,
) -> Comparison:
    """Solve plants and set them side by side, in the money of the first that is costed.

    Args:
        plants: flowsheets; text of the form `[LABEL=]PLANT[:PATH=VALUE,...]`; or mappings from labels to either.
        settings: each goes to every plant that has its path, unless that plant's text gives its own value.
        same_size: a plant whose `net_power` was left at its default is given that of the first plant.

    >>> both = compare("gas_engine", "dry=gas_engine:moisture=30 %", settings={"net_power": "2 MW"})
    >>> both.table().loc["feed_moisture", "dry"].round(1).item()
    30.0
    """
    cases, common = labelled(plants), {} if settings is None else settings
    if len(cases) < 2:
        raise InputError("A comparison needs two plants or more, as in 'gas_engine' and 'gas_engine:moisture=30 %'.")
    built, remarks = build_all(cases, common)
    results: dict[str, Result] = {}
    resized, size = [], None
    for case, flowsheet in zip(cases, built, strict=True):
        resize = size is not None and SIZE not in common and case.has_other_default_size(size)
        with case.named_in_errors(f", set to the net power of {cases[0].label}" * resize):
            if resize:
                flowsheet.set(SIZE, size)
                resized.append(case.label)
            result = results[case.label] = flowsheet.solve()
        if same_size and case is cases[0] and (power := solved_plant(result).summary[SIZE]) > 0:
            # Without the solver's last digits, which could tip a count of engines.
            size = Measured(float(f"{power:.7g}"), "W")
    if resized and size is not None:
        remarks.insert(0, f"Set to the net power of {cases[0].label}, {show(size, 'W')}: {'; '.join(resized)}.")
    return Comparison(results, remarks)
