"""`analyse`, and the `Analysis` of a table of runs that it returns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from flowsheet.errors import FlowsheetError, InputError, unknown_name
from flowsheet.report.document import Document
from flowsheet.report.formats.printing import Tables, Tabulated
from flowsheet.runs.findings import Findings
from flowsheet.runs.report import tables
from flowsheet.runs.run import Run, Runs
from flowsheet.runs.uncertainty import Uncertainties

FORMAT = 1  # of `Analysis.to_dict`


class Analysis(Tabulated):
    """The `Findings` of each run, by its name. It prints as a report.

    `analysis[name]` raises `InputError` if there is no such run. `table` returns `efficiencies` (the default), `flows`,
    `closures`, `tar`, `reconciliation`, `adjustments` or `warnings`.

    Attributes:
        warnings: those from reading the table, and those of each run.
    """

    _described_as = "An analysis"
    _default_table = "efficiencies"

    def __init__(self, findings: Iterable[Findings], warnings: Iterable[str]) -> None:
        self._findings = {run_findings.run.name: run_findings for run_findings in findings}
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
        """Return the findings of every run and the warnings as plain data for JSON, in SI units and Nm3."""
        runs = [findings.to_dict() for findings in self._findings.values()]
        return {"format": FORMAT, "runs": runs, "warnings": self.warnings}

    def _document(self) -> Document:
        printed_tables = tables(list(self._findings.values()), self.warnings, printed=True)
        title = "1 measured run" if len(self) == 1 else f"{len(self)} measured runs"
        return Document(title, ["Each +/- is one standard deviation."], list(printed_tables.values()))


def analyse(runs: Run | Iterable[Run], *, uncertainties: Mapping[str, object] | None = None) -> Analysis:
    """Compute the balances and efficiencies of measured runs, with their uncertainties, and reconcile the readings.

    A run that lacks a necessary measurement is left out, and named in the result's `warnings`.

    Args:
        runs: one run or several, such as `read_runs` returns.
        uncertainties: standard deviations that replace the defaults, by the name of the reading. Each is a percentage
            of the reading ("3 %"), percentage points ("0.5 points") or a quantity ("1 Nm3/h").

    Returns:
        The `Findings` of each run, by its name.

    Raises:
        InputError: if `runs` is empty or holds anything but runs, two runs have the same name, an uncertainty cannot
            be used, or no run can be analysed.
    """
    listed = list(runs) if isinstance(runs, Iterable) else [runs]
    if not listed or not all(isinstance(run, Run) for run in listed):
        raise InputError("analyse takes one or more runs, as in analyse(read_runs('runs.csv')).")
    if len({run.name for run in listed}) < len(listed):
        raise InputError("Two runs have the same name; give each its own.")
    deviations = Uncertainties(uncertainties)
    findings = []
    # The names of the runs that each message applies to, so that it is given only once.
    failures = defaultdict(list)
    run_warnings = defaultdict(list)
    for run in listed:
        try:
            run_findings = Findings(run, deviations)
        except FlowsheetError as error:
            failures[f"not analysed, as {str(error).rstrip('.')}."].append(run.name)
            continue
        findings.append(run_findings)
        for text in run_findings.warnings:
            run_warnings[text].append(run.name)
    warnings = [f"{_describe_runs(names, len(listed))}: {text}" for text, names in (failures | run_warnings).items()]
    if not findings:
        raise InputError(" ".join(warnings))
    reading_warnings = runs.warnings if isinstance(runs, Runs) else ()
    return Analysis(findings, [*reading_warnings, *warnings])


def _describe_runs(names: list[str], total: int) -> str:
    """Return the words that refer to some of `total` runs, such as "Run A" or "Every run"."""
    if len(names) == 1:
        return f"Run {names[0]}"
    return "Every run" if len(names) == total else f"Runs {', '.join(names)}"
