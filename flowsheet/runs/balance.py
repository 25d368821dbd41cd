"""The flows in and out of a gasifier that one set of readings implies, and the figures that follow from them."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from flowsheet.errors import InputError
from flowsheet.quantities import MOL_PER_NM3, Measured
from flowsheet.runs import tar
from flowsheet.runs.run import GASES, MEASURES, Run
from flowsheet.thermo import combustion, exergy, flash, water
from flowsheet.thermo.layout import LUMP_ELEMENTS
from flowsheet.thermo.matter import Matter
from flowsheet.thermo.species import ATOMIC_MASS, DRY_AIR, T_REFERENCE

_NM3_PER_MOL = 1 / MOL_PER_NM3
# Readings that mean nothing without the fuel flow.
_FLOWS = ("air_flow", "oxygen_flow", "steam_flow", "gas_flow", "water_flow", "char_flow", "tar_flow", "heat_loss")


def _hydrocarbon(kind: str, C: int, H: int, formation_enthalpy: float) -> Matter:
    """Return one mole of a hydrocarbon, from its numbers of atoms and its enthalpy of formation in J/mol."""
    atoms = {"C": C, "H": H}
    return Matter.lump(kind, atoms, hhv=formation_enthalpy - combustion.burnt_enthalpy(atoms))


def _per_kg(matter: Matter) -> Matter:
    return matter * (1 / matter.mass)


_AIR = Matter.gases(DRY_AIR)
_OXYGEN = Matter.gases({"O2": 1.0})
_WATER = Matter.water(1.0)
_CARBON = _per_kg(_hydrocarbon("char", 1, 0, 0.0))
_TOLUENE = _per_kg(_hydrocarbon("tar", 7, 8, 50.5e3))
# A mole of each measured gas. A reading of N2 includes the argon that came with it, as it does when by difference.
_MOLE = {
    **{gas: Matter.gases({gas: 1.0}) for gas in GASES if not gas.startswith("C3")},
    "C3H6": _hydrocarbon("tar", 3, 6, 20.0e3),
    "C3H8": _hydrocarbon("tar", 3, 8, -104.7e3),
    "N2": _AIR.only("N2", "Ar") * (1 / (DRY_AIR["N2"] + DRY_AIR["Ar"])),
}


def readings_of(run: Run) -> dict[str, Measured]:
    """Return what a run's balances rest on: its readings, and its fuel's moisture, dry C and H, and dry HHV."""
    readings = {
        key: Measured(value, getattr(value, "measure", MEASURES[key][0]))
        for key, value in run.readings.items()
        if key != "P"
    }
    return readings | {
        "C": Measured(run.fuel.dry_fractions["C"], "share"),
        "H": Measured(run.fuel.dry_fractions["H"], "share"),
        "moisture": Measured(run.fuel.moisture, "share"),
        "hhv": Measured(run.fuel.dry_hhv, "J/kg"),
    }


def _amount(matter: Matter, element: str) -> float:
    """Return the flow of an element's atoms in mol/s. Argon counts as N2, since a gas analysis includes it there."""
    atoms = matter.atoms
    return atoms["N"] + 2 * atoms["Ar"] if element == "N" else atoms[element]


def _energy(matter: Matter, T: float, P: float) -> float:
    """Return the HHV plus the heat above 25 degC and liquid water, in W."""
    return flash.enthalpy_at(matter, T, P) - combustion.burnt_enthalpy(matter.atoms)


def _exergy(matter: Matter, T: float, P: float) -> float:
    return exergy.exergy(matter, flash.state_at(matter, T, P), P)


class Balance:
    """A run's flows at given readings. With no fuel flow they are for 1 kg/s of fuel as fed.

    Attributes:
        ties: each flow that was not measured, and the tie element whose balance gave it.
        has_nitrogen: whether the gas analysis includes the nitrogen of air.
        T: the temperature in K at which the gas leaves, or None if no temperature was measured.
        mole_of_gas: one mole of the dry gas, as analysed.
        air_flow, gas_flow: the flows of air and of dry gas, in mol/s.
        inflow: the sum of `fuel`, `oxidant` and `steam`.
        outflow: the sum of `gas`, `water`, `tar` and `char`.
    """

    def __init__(self, run: Run, readings: Mapping[str, float]) -> None:
        self.run = run
        self.readings = readings
        missing_gases = [gas for gas in ("H2", "CO", "CO2") if gas not in readings]
        if missing_gases:
            raise InputError(f"its gas analysis lacks {', '.join(missing_gases)}")
        flows = [key for key in _FLOWS if readings.get(key)]
        if flows and "fuel_flow" not in readings:
            raise InputError(f"it gives {flows[0]} but no fuel flow; add one")
        self.has_nitrogen = "air" in run.agent and not run.nitrogen_free
        self.T = readings.get("gas_T", readings.get("T"))
        self.fuel = self._fuel()
        self.steam = self._steam()
        self.char = self._char()
        self.mole_of_gas = self._mole_of_gas()
        self.ties: dict[str, str] = {}

        air_flow, oxygen_flow = self._oxidant_flows()
        self.air_flow, self.gas_flow = self._air_and_gas_flows(air_flow)
        self.oxidant = _AIR * self.air_flow + _OXYGEN * oxygen_flow
        self.inflow = self.fuel + self.oxidant + self.steam

        self.gas = self.mole_of_gas * self.gas_flow
        if not self.has_nitrogen:
            self.gas += Matter.gases({"N2": self.inflow.atoms["N"] / 2, "Ar": self.inflow.atoms["Ar"]})
        self.tar = _TOLUENE * readings.get("tar_flow", self._tar_loading() * self.gas_flow)
        if "water_flow" in readings:
            self.water = _WATER * readings["water_flow"]
        else:
            self.ties["water"] = "H"
            self.water = Matter.gases({"H2O": _amount(self.inflow - self.gas - self.tar, "H") / 2})
        self.outflow = self.gas + self.water + self.tar + self.char

    def _fuel(self) -> Matter:
        """Return the fuel as fed, with its oxygen taking up any change in C and H."""
        readings = self.readings
        fractions = {**self.run.fuel.dry_fractions, "C": readings["C"], "H": readings["H"]}
        fractions["O"] += 1 - sum(fractions.values())
        wet_flow = readings.get("fuel_flow", 1.0)
        dry_flow = wet_flow * (1 - readings["moisture"])
        atoms = {element: dry_flow * fractions[element] / ATOMIC_MASS[element] for element in LUMP_ELEMENTS}
        kind = "oil" if self.run.fuel.phase == "liquid" else "fuel"
        return Matter.lump(
            kind, atoms, hhv=dry_flow * readings["hhv"], ash=dry_flow * fractions["ash"], moisture=wet_flow - dry_flow
        )

    def _flow(self, flow_key: str, ratio_key: str, reference_flow: float) -> float | None:
        """Return a flow as measured, or else from its ratio to `reference_flow`; None if neither was measured."""
        if flow_key in self.readings:
            return self.readings[flow_key]
        if ratio_key in self.readings:
            return self.readings[ratio_key] * reference_flow
        return None

    def _steam(self) -> Matter:
        dry_fuel_flow = self.fuel.mass - self.fuel.bound_moisture
        flow = self._flow("steam_flow", "steam_ratio", dry_fuel_flow)
        if flow is None and "steam" in self.run.agent:
            raise InputError("it is blown with steam, but gives no steam flow or steam ratio")
        return _WATER * (flow or 0.0)

    def _char(self) -> Matter:
        """Return the solids that leave. Unless their carbon was measured, they are pure carbon and the fuel's ash."""
        flow = self._flow("char_flow", "char_yield", self.fuel.mass)
        if flow is None or "char_carbon" not in self.readings:
            return _CARBON * (flow or 0.0) + self.fuel.inert()
        carbon = flow * self.readings["char_carbon"]
        return _CARBON * carbon + Matter.lump("char", ash=flow - carbon)

    def _mole_of_gas(self) -> Matter:
        """Return one mole of the dry gas. If it has nitrogen that was not measured, that is by difference."""
        fractions = {gas: self.readings[gas] for gas in GASES if gas in self.readings}
        if self.has_nitrogen:
            fractions.setdefault("N2", 1 - sum(fractions.values()))
        else:
            fractions.pop("N2", None)
        return sum((_MOLE[gas] * fraction for gas, fraction in fractions.items()), Matter())

    def _tar_loading(self) -> float:
        """Return the tar in kg per mol of dry gas: the measured total, or else the sum of the species."""
        if "tar" in self.readings:
            return self.readings["tar"]
        return sum(self.readings.get(name, 0.0) for name in tar.FORMULAS)

    def _oxidant_flows(self) -> tuple[float | None, float]:
        """Return the flows of air and of pure oxygen, in mol/s. That of air is None if a balance must give it."""
        readings = self.readings
        agent = self.run.agent
        demand = self.fuel.oxygen_demand
        if "oxygen" in agent:
            oxygen = self._flow("oxygen_flow", "equivalence_ratio", demand)
            if oxygen is None:
                raise InputError("it is blown with oxygen, but gives no oxygen flow or equivalence ratio")
            return 0.0, oxygen
        oxygen = readings.get("oxygen_flow", 0.0)
        if "air_flow" in readings or "air" not in agent:
            return readings.get("air_flow", 0.0), oxygen
        if "equivalence_ratio" in readings:
            return (readings["equivalence_ratio"] * demand - oxygen) / DRY_AIR["O2"], oxygen
        return None, oxygen

    def _air_and_gas_flows(self, air: float | None) -> tuple[float, float]:
        """Return the flows of air and dry gas in mol/s. Any not measured comes from the N balance, or else the C."""
        gas = self._flow("gas_flow", "gas_yield", self.fuel.mass)
        if getattr(self.run.readings.get("gas_flow"), "measure", "") == "kg/s":
            gas = self.readings["gas_flow"] / self.mole_of_gas.mass
        if air is None and not self.has_nitrogen:
            raise InputError("it gives neither its air flow nor the nitrogen in its gas; add one of them")
        flows = {"air": air or 0.0, "gas": gas or 0.0}
        unknown = [name for name, flow in (("air", air), ("gas", gas)) if flow is None]
        if unknown:
            tie_elements = ("N", "C") if self.has_nitrogen else ("C",)
            self.ties.update(zip(unknown, tie_elements, strict=False))
            flows |= self._solve_ties(flows)
        if flows["gas"] <= 0 or flows["air"] < 0:
            raise InputError("its flows of air and gas do not come out positive; check its flows and gas analysis")
        return flows["air"], flows["gas"]

    def _solve_ties(self, flows: Mapping[str, float]) -> dict[str, float]:
        """Return the unknown flows in mol/s that close the balances of their tie elements. In `flows` they are 0."""
        tar_per_mole = 0.0 if "tar_flow" in self.readings else self._tar_loading()
        gas_with_tar = self.mole_of_gas + _TOLUENE * tar_per_mole
        surplus = self.fuel + _AIR * flows["air"] - gas_with_tar * flows["gas"] - self.char
        surplus -= _TOLUENE * self.readings.get("tar_flow", 0.0)
        removed_per_mole = {"air": _AIR * -1, "gas": gas_with_tar}
        matrix = [[_amount(removed_per_mole[name], element) for name in self.ties] for element in self.ties.values()]
        if not np.linalg.det(matrix):
            raise InputError("its gas holds no nitrogen or carbon from which to find the flows")
        solution = np.linalg.solve(matrix, [_amount(surplus, element) for element in self.ties.values()])
        return dict(zip(self.ties, solution.tolist(), strict=True))

    def _feeds(self) -> list[tuple[Matter, float, float]]:
        """Return each feed with its T and P. Unless measured, air is at 25 degC and steam is just above boiling."""
        P = self.run.P
        feeds = [(self.fuel, T_REFERENCE, P), (self.oxidant, self.readings.get("air_T", T_REFERENCE), P)]
        if self.steam.mass:
            steam_T = self.readings.get("steam_T") or water.saturation_temperature(P) + 1
            feeds.append((self.steam, steam_T, P))
        return feeds

    @cached_property
    def energy_in(self) -> float:
        """The fuel's HHV plus the heat in the air and steam, in W."""
        return sum(_energy(*feed) for feed in self._feeds())

    def closures(self) -> dict[str, float]:
        """Return the ratio of outflow to inflow for each balance that was not used to find a flow."""
        ratios = {}
        for element in "CHON":
            if element in self.ties.values() or (element == "N" and not self.has_nitrogen):
                continue
            amount_in = _amount(self.inflow, element)
            if amount_in > 0:
                ratios[element] = _amount(self.outflow, element) / amount_in
        if self.T is not None:
            energy_out = _energy(self.outflow, self.T, self.run.P) + self.readings.get("heat_loss", 0.0)
            ratios["energy"] = energy_out / self.energy_in
        return ratios

    def figures(self) -> dict[str, Measured]:
        """Return every figure that can be computed from the readings, by name."""
        return {name: Measured(value, measure) for name, value, measure in self._figures()}

    def _figures(self) -> Iterator[tuple[str, float, str]]:
        """Yield the name, value and measure of each figure."""
        fuel = self.fuel
        gas = self.gas
        P = self.run.P
        closures = self.closures()
        if "fuel_flow" in self.readings:
            yield "air_flow", self.air_flow * _NM3_PER_MOL, "Nm3/s"
            yield "gas_flow", self.gas_flow * _NM3_PER_MOL, "Nm3/s"
            yield "gas_mass_flow", self.mole_of_gas.mass * self.gas_flow, "kg/s"
            yield "water_flow", self.water.mass, "kg/s"
        yield "equivalence_ratio", -self.oxidant.oxygen_demand / fuel.oxygen_demand, ""
        yield "gas_yield", self.gas_flow * _NM3_PER_MOL / fuel.mass, "Nm3/kg"
        yield "gas_hhv", self.mole_of_gas.hhv / _NM3_PER_MOL, "J/Nm3"
        yield "gas_lhv", self.mole_of_gas.lhv / _NM3_PER_MOL, "J/Nm3"
        yield "mass_closure", self.outflow.mass / self.inflow.mass, "share"
        for name, ratio in closures.items():
            yield f"{name}_closure", ratio, "share"
        if "char_carbon" in self.readings and self.has_char and fuel.ash:
            yield "ash_closure", self.char.ash / fuel.ash, "share"
        yield "cold_gas_efficiency_hhv", gas.hhv / fuel.hhv, "share"
        if fuel.lhv > 0:
            yield "cold_gas_efficiency_lhv", gas.lhv / fuel.lhv, "share"
        if self.T is not None:
            yield "hot_gas_efficiency", _energy(gas, self.T, P) / self.energy_in, "share"
            exergy_in = sum(_exergy(*feed) for feed in self._feeds())
            yield "exergy_efficiency", _exergy(gas, self.T, P) / exergy_in, "share"
            if "fuel_flow" in self.readings:
                yield "energy_in", self.energy_in, "W"
                yield "exergy_in", exergy_in, "W"
        yield from self._tar_figures()

    @property
    def has_char(self) -> bool:
        """Whether the char was measured."""
        return bool(self.readings.keys() & {"char_flow", "char_yield"})

    def _tar_figures(self) -> Iterator[tuple[str, float, str]]:
        species = {name: self.readings[name] for name in tar.FORMULAS if name in self.readings}
        if not (species or self.readings.keys() & {"tar", "tar_flow"}):
            return
        loading = self.tar.mass / self.gas_flow
        yield "tar", loading / _NM3_PER_MOL, "kg/Nm3"
        wet_per_dry_gas = (self.gas.dry_gas + max(self.water.free_water, 0.0)) / self.gas_flow
        wet_loadings = {name: dry_loading / wet_per_dry_gas for name, dry_loading in species.items()}
        if dew_point := tar.dew_point(wet_loadings, self.run.P):
            yield "tar_dew_point", dew_point, "K"
        for use in tar.LIMITS:
            yield f"tar_removal_{use}", tar.removal(loading, use), "share"
