"""One steady run of a gasifier, as it was measured."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import overload

from flowsheet.errors import unknown_name
from flowsheet.runs import tar
from flowsheet.thermo.fuel import Fuel
from flowsheet.thermo.matter import Matter
from flowsheet.thermo.species import ATMOSPHERE, DRY_AIR

GASES = ("H2", "CO", "CO2", "CH4", "C2H2", "C2H4", "C2H6", "C3H6", "C3H8", "O2", "N2")
# The measures in which each reading may be held. Yields are per kg of fuel as fed, and tar is per mol of dry gas.
MEASURES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("T", "gas_T", "air_T", "steam_T"), ("K",)),
    "P": ("Pa",),
    "fuel_flow": ("kg/s",),
    "equivalence_ratio": ("",),
    "steam_ratio": ("",),
    **dict.fromkeys(("air_flow", "oxygen_flow", "gas_flow"), ("mol/s", "kg/s")),
    **dict.fromkeys(("steam_flow", "water_flow", "char_flow", "tar_flow"), ("kg/s",)),
    "gas_yield": ("mol/kg",),
    "char_yield": ("",),
    "char_carbon": ("share",),
    "heat_loss": ("W",),
    **dict.fromkeys(GASES, ("share",)),
    **dict.fromkeys(tar.LOADINGS, ("kg/mol",)),
}


@dataclass(frozen=True, kw_only=True)
class Run:
    """A measured run, in SI floats. Whatever was not measured is None.

    Attributes:
        name: the name of the run, which must be unique among those that are analysed together.
        fuel: the fuel, with its moisture as fed.
        agent: "air", "oxygen", "steam", "air_steam" or "oxygen_steam".
        nitrogen_free: whether `gas` leaves its nitrogen out.
        readings: every measurement by name, as the table gave it but in SI units.
        labels: the table's other text, by column.

    Raises:
        InputError: if the name of a reading is unknown.
    """

    name: str
    fuel: Fuel
    agent: str = "air"
    nitrogen_free: bool = False
    readings: Mapping[str, float] = field(default_factory=dict, hash=False)
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        unknown = self.readings.keys() - MEASURES.keys()
        if unknown:
            raise unknown_name("reading", next(iter(unknown)), MEASURES, "A run")

    @property
    def T(self) -> float | None:
        """The reactor's temperature in K."""
        return self.readings.get("T")

    @property
    def P(self) -> float:
        """The pressure in Pa; one atmosphere if none was given."""
        return self.readings.get("P", ATMOSPHERE)

    @property
    def gas(self) -> dict[str, float]:
        """The measured mole fractions of the dry gas; if `nitrogen_free`, with any N2 divided out."""
        measured = {name: float(self.readings[name]) for name in GASES if name in self.readings}
        divisor = 1 - measured.pop("N2", 0.0) if self.nitrogen_free else 1.0
        return {name: fraction / divisor for name, fraction in measured.items()}

    @property
    def equivalence_ratio(self) -> float | None:
        """The oxygen fed, as a fraction of that needed to burn the fuel completely: as given, or from the flows."""
        if "equivalence_ratio" in self.readings:
            return float(self.readings["equivalence_ratio"])
        if "fuel_flow" in self.readings and self.readings.keys() & {"air_flow", "oxygen_flow"}:
            oxygen = DRY_AIR["O2"] * self.readings.get("air_flow", 0.0) + self.readings.get("oxygen_flow", 0.0)
            return oxygen / (self.readings["fuel_flow"] * Matter.of_fuel(self.fuel).oxygen_demand)
        return 0.0 if self.agent == "steam" else None

    @property
    def steam_ratio(self) -> float | None:
        """The kg of steam per kg of dry fuel, as the gasifier models define it: as given, or from the flows."""
        if "steam_ratio" in self.readings:
            return float(self.readings["steam_ratio"])
        if self.readings.keys() >= {"fuel_flow", "steam_flow"}:
            return self.readings["steam_flow"] / (self.readings["fuel_flow"] * (1 - self.fuel.moisture))
        return None if "steam" in self.agent else 0.0


class Runs(Sequence[Run]):
    """The runs of a table, by position or by name. An unknown name raises `InputError`.

    Attributes:
        warnings: each row that was skipped, and whatever was assumed or looks suspect.
    """

    def __init__(self, runs: Iterable[Run], warnings: Iterable[str] = ()) -> None:
        self._runs = tuple(runs)
        self.warnings = tuple(warnings)

    @overload
    def __getitem__(self, key: int | str) -> Run: ...
    @overload
    def __getitem__(self, key: slice) -> Sequence[Run]: ...
    def __getitem__(self, key: int | str | slice) -> Run | Sequence[Run]:
        if not isinstance(key, str):
            return self._runs[key]
        for run in self._runs:
            if run.name == key:
                return run
        raise unknown_name("run", key, (run.name for run in self._runs), "The table")

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        noun = "run" if len(self) == 1 else "runs"
        return "\n".join([f"<{len(self)} measured {noun}>", *self.warnings])
