"""The analysis of a table of runs: what a user holds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from flowsheet.errors import FlowsheetError, InputError, unknown_name
from flowsheet.report.document import Document
from flowsheet.report.formats.printing import Tables, Tabulated
from flowsheet.runs.findings import Findings
from flowsheet.runs.report import tables
from flowsheet.runs.run import Run, Runs
from flowsheet.runs.uncertainty import Uncertainties

if TYPE_CHECKING:
    pass

FORMAT = 1


class Analysis(Tabulated):
    """The `Findings` of each run, by its name. It prints as a report.

    Attributes:
        warnings: those of reading the table, and of each run.

    `table` gives `efficiencies` (the default), `flows`, `closures`, `tar`, `reconciliation`, `adjustments` or
    `warnings`.
    """

    _described_as = "An analysis"
    _default_table = "efficiencies"

    def __init__(self, findings: Iterable[Findings], warnings: Iterable[str]) -> None:
        self._findings = {one.run.name: one for one in findings}
        self.warnings = list(warnings)

    def __getitem__(self, name: str) -> Findings:
        if name not in self._findings:
            raise unknown_name("run", name, self._findings, "The analysis")
        return self._findings[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._findings)

    def __len__(self) -> int:
        return len(self._findings)

    def _tables(self) -> Tables:
        return tables(list(self._findings.values()), self.warnings, printed=False)

    def to_dict(self) -> dict[str, Any]:
        """Give plain data, in SI units and Nm3."""
        return {"format": FORMAT, "runs": [one.to_dict() for one in self._findings.values()], "warnings": self.warnings}

    def _document(self) -> Document:
        made = tables(list(self._findings.values()), self.warnings, printed=True)
        title = f"{len(self)} measured run{'s' * (len(self) != 1)}"
        return Document(title, ["Each +/- is one standard deviation."], list(made.values()))


def analyse(runs: Run | Iterable[Run], *, uncertainties: Mapping[str, object] | None = None) -> Analysis:
    """Close, rate and reconcile measured runs. One that lacks what this needs is left out, and named in `warnings`.

    Args:
        runs: as `read_runs` gives them.
        uncertainties: standard deviations for the defaults, by reading: "3 %" of it, "0.5 points", or "1 Nm3/h".
    """
    listed = list(runs) if isinstance(runs, Iterable) else [runs]
    if not listed or not all(isinstance(run, Run) for run in listed):
        raise InputError("analyse takes one or more runs, as in analyse(read_runs('runs.csv')).")
    if len({run.name for run in listed}) < len(listed):
        raise InputError("Two runs have the same name; give each its own.")
    deviations = Uncertainties(uncertainties)
    findings, left_out, remarks = [], defaultdict(list), defaultdict(list)
    for run in listed:
        try:
            findings.append(Findings(run, deviations))
        except FlowsheetError as error:
            left_out[f"not analysed, as {str(error).rstrip('.')}."].append(run.name)
        else:
            for text in findings[-1].warnings:
                remarks[text].append(run.name)
    warnings = [f"{_named(names, len(listed))}: {text}" for text, names in (left_out | remarks).items()]
    if not findings:
        raise InputError(" ".join(warnings))
    return Analysis(findings, [*(runs.warnings if isinstance(runs, Runs) else ()), *warnings])


def _named(names: list[str], total: int) -> str:
    if len(names) == 1:
        return f"Run {names[0]}"
    return "Every run" if len(names) == total else f"Runs {', '.join(names)}"
