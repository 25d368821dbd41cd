"""Solid and liquid fuels, given as a laboratory reports them and held as dry matter plus moisture."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from inspect import signature
from typing import Any, Never, Self

from flowsheet.errors import InputError, unknown_name
from flowsheet.quantities import Measured, Quantity, Value, quantity, show
from flowsheet.thermo import combustion, heating_value
from flowsheet.thermo.fuel_analysis import (
    DEFAULT_NAME,
    FUEL_ELEMENTS,
    LabReport,
    atoms_per_kg,
    checked_basis,
    dry_mass_per_kg,
    fuel_error,
    fuel_message,
    latent_heat_per_kg,
    parse_moisture,
    parse_non_negative,
)
from flowsheet.thermo.species import AIR_MOLAR_MASS, DRY_AIR

_PARTS = (*FUEL_ELEMENTS, "ash")
_ASH_INDEX = _PARTS.index("ash")
_SYMBOLS = {"carbon": "C", "hydrogen": "H", "oxygen": "O", "nitrogen": "N", "sulphur": "S", "chlorine": "Cl"}
_BLEND_TOLERANCE = 1e-6  # on the sum of the shares
_MIN_FORMULA_RATIO = 5e-5  # atoms per atom of carbon; fewer would print as zero
_AIR_PER_OXYGEN = AIR_MOLAR_MASS / DRY_AIR["O2"]  # kg/mol


@dataclass(frozen=True, init=False, repr=False)
class Fuel:
    """A solid or liquid fuel, defined by its laboratory analysis. It is immutable, hashable and picklable.

    Give the ultimate analysis by keyword, or use `Fuel.named`, `Fuel.from_proximate` or `Fuel.blend`. An analysis that
    sums to within 2 percentage points of 100 % is adjusted to 100 %, with a warning if it is more than 0.5 points out.

    >>> wood = Fuel(C=51.8, H=5.7, O=40.9, N=0.1, ash=1.1, basis="dry", moisture="45 %", hhv="20.5 MJ/kg")
    >>> wood.formula, round(wood.lhv("ar").m_as("MJ/kg"), 2)
    ('CH1.31O0.60N0.0017', 9.49)

    Args:
        C, H, O, N, S, Cl, ash: the ultimate analysis, in mass % on `basis`. Leave `O` out to take it by difference.
        basis: "ar" (as received: the sum includes the moisture, and H and O exclude it), "dry", or "daf"
            (dry and ash-free, with `ash` still on the dry basis).
        moisture: water as a share of the wet mass, with its `%` sign, such as "45 %".
        hhv, lhv: the higher or the lower heating value on `basis`, with its unit. Give at most one; with neither, the
            HHV is estimated by `correlation`.
        correlation: "Channiwala-Parikh", "IGT" or "Boie".
        volatile_matter, fixed_carbon: the proximate analysis, in mass % on `basis`. Either implies the other.
        phase: "solid" or "liquid".
        name: what the fuel is called in reports and messages.
        source: where the figures come from.

    Attributes:
        moisture: kg of water per kg of wet fuel.
        dry_hhv: the higher heating value, in J per kg of dry fuel.
        hhv_estimated: whether the heating value comes from a correlation instead of a measurement.
        dry_volatiles: kg of volatile matter per kg of dry fuel, or None if it is not known.
        warnings: a message for each figure that was estimated, was adjusted or looks suspect.

    Raises:
        InputError: if an argument is missing, unknown or out of range, the analysis does not sum to about 100 %, or the
            fuel could not burn.
    """

    name: str
    source: str
    phase: str
    moisture: float
    dry_hhv: float
    hhv_estimated: bool
    dry_volatiles: float | None
    warnings: tuple[str, ...]
    _dry: tuple[float, ...]  # kg per kg of dry fuel, in the order of _PARTS

    def __init__(
        self,
        *positional: Never,
        C: "Value | None" = None,
        H: "Value | None" = None,
        O: "Value | None" = None,  # noqa: E741
        N: Value = 0,
        S: Value = 0,
        Cl: Value = 0,
        ash: Value = 0,
        basis: str | None = None,
        moisture: Value = 0,
        hhv: "Value | None" = None,
        lhv: "Value | None" = None,
        correlation: str = "Channiwala-Parikh",
        volatile_matter: "Value | None" = None,
        fixed_carbon: "Value | None" = None,
        phase: str = "solid",
        name: str = DEFAULT_NAME,
        source: str = "",
        **unknown: Never,
    ) -> None:
        if positional:
            raise InputError("Fuel takes keywords, as in Fuel(C=50, H=6, basis='dry'); or use Fuel.named('pine').")
        _check_keywords(unknown)
        if not (isinstance(name, str) and isinstance(source, str)):
            raise InputError(f"A fuel's name and source are text, not {name!r} and {source!r}.")
        report = LabReport(name, basis, moisture, ash)
        _check_choice("phase", phase, ("solid", "liquid"))
        _check_choice("correlation", correlation, tuple(heating_value.CORRELATIONS))
        ultimate = report.read_ultimate(C=C, H=H, O=O, N=N, S=S, Cl=Cl)
        dry_volatiles = report.read_volatiles(volatile_matter, fixed_carbon)
        dry_hhv = report.read_dry_hhv(hhv, lhv, correlation, ultimate)
        # The class is frozen, so its fields cannot be assigned in the usual way.
        vars(self).update(
            name=name,
            source=source,
            phase=phase,
            moisture=report.moisture,
            dry_hhv=dry_hhv,
            hhv_estimated=hhv is None and lhv is None,
            dry_volatiles=dry_volatiles,
            warnings=tuple(report.warnings),
            _dry=tuple(ultimate.closed[part] for part in _PARTS),
        )

    @classmethod
    def from_proximate(
        cls, *, volatile_matter: "Value | None" = None, fixed_carbon: "Value | None" = None, **others: Any
    ) -> Self:
        """Estimate a biomass from its proximate analysis (Parikh, Channiwala and Ghosal 2005 and 2007).

        Args:
            volatile_matter, fixed_carbon: in mass % on `basis`. Give one or both.
            **others: the other keywords of `Fuel`, except C, H, O and `correlation`. `basis` is required.

        Returns:
            The fuel, with estimates of its C, H and O, and of its HHV unless a heating value was given. Its `warnings`
            say so.

        Raises:
            InputError: if neither `volatile_matter` nor `fixed_carbon` is given, if C, H, O or `correlation` is, or if
                `Fuel` would refuse an argument.
        """
        _check_keywords(others)
        report = LabReport(
            others.get("name", DEFAULT_NAME), others.get("basis"), others.get("moisture", 0), others.get("ash", 0)
        )
        for keyword in ("C", "H", "O", "correlation"):
            if keyword in others:
                raise report.error(f"from_proximate takes no {keyword}; with an ultimate analysis, use Fuel(...).")
        dry_volatiles = report.read_volatiles(volatile_matter, fixed_carbon)
        if dry_volatiles is None:
            raise report.error("from_proximate needs volatile_matter or fixed_carbon, in mass %.")
        dry_fixed_carbon = 1 - report.dry_ash - dry_volatiles

        hhv_estimated = others.get("hhv") is None and others.get("lhv") is None
        if hhv_estimated:
            dry_hhv = heating_value.hhv_from_proximate(dry_volatiles, dry_fixed_carbon, report.dry_ash)
            others["hhv"] = Measured(dry_hhv * report.dry_mass, "J/kg")
            report.warn("the HHV, C, H and O are estimated from the proximate analysis.")
        else:
            report.warn("C, H and O are estimated from the proximate analysis.")
        proximate = {"volatile_matter": dry_volatiles, "fixed_carbon": dry_fixed_carbon}
        out_of_range = heating_value.describe_out_of_range(proximate, heating_value.PROXIMATE_RANGE)
        if out_of_range:
            report.warn(f"the estimate of C, H and O does not apply: {out_of_range}. Give an ultimate analysis.")
        for element, fraction in heating_value.elements_from_proximate(dry_volatiles, dry_fixed_carbon).items():
            others[element] = 100 * fraction * report.dry_mass

        fuel = cls(**others)
        warnings = (*report.warnings, *fuel.warnings)
        return fuel._replace(hhv_estimated=hhv_estimated, dry_volatiles=dry_volatiles, warnings=warnings)

    @staticmethod
    def names() -> tuple[str, ...]:
        """Return the names of the fuels in the library, which `Fuel.named` accepts."""
        return tuple(_library())

    @staticmethod
    def named(name: str) -> "Fuel":
        """Return the library's fuel called `name`. Its `source` says who published the analysis.

        Raises:
            InputError: if the library has no such fuel.
        """
        if not isinstance(name, str) or name not in Fuel.names():
            raise unknown_name("fuel", name, Fuel.names(), "The library")
        return _library()[name]

    @staticmethod
    def blend(shares: "Mapping[Fuel, Value]", name: str = "") -> "Fuel":
        """Mix several fuels of the same phase.

        Args:
            shares: each fuel's share of the wet mass, as 0.3 or "30 %".
            name: the name of the blend. Default: a list of the fuels and their shares.

        Returns:
            The blend, with the sources and warnings of all its fuels. It has a proximate analysis only if they all do.

        Raises:
            InputError: if a key is not a `Fuel`, a share is negative or not a number, the shares do not sum to 100 %,
                or the fuels are not all solid or all liquid.
        """
        if not (isinstance(shares, Mapping) and all(isinstance(fuel, Fuel) for fuel in shares)):
            raise InputError("A blend maps each Fuel to its share, as in {Fuel.named('pine'): 0.7, other: 0.3}.")
        wet_shares = {
            fuel: parse_non_negative(fuel.name, "its share of the blend", share, "share")
            for fuel, share in shares.items()
        }
        total = sum(wet_shares.values())
        if abs(total - 1) > _BLEND_TOLERANCE:
            raise InputError(f"The blend's shares sum to {100 * total:.7g} %; make them 100 %, each as 0.3 or '30 %'.")
        fuels = [fuel for fuel, share in wet_shares.items() if share]
        if len({fuel.phase for fuel in fuels}) > 1:
            raise InputError("A blend cannot hold both solid and liquid fuels; feed them from separate sources.")

        dry_masses = {fuel: wet_shares[fuel] / total * (1 - fuel.moisture) for fuel in fuels}
        total_dry_mass = sum(dry_masses.values())
        dry_shares = {fuel: mass / total_dry_mass for fuel, mass in dry_masses.items()}
        dry_fractions = [sum(share * fuel.dry_fractions[part] for fuel, share in dry_shares.items()) for part in _PARTS]
        known_volatiles = [
            share * fuel.dry_volatiles for fuel, share in dry_shares.items() if fuel.dry_volatiles is not None
        ]
        if not name:
            name = " + ".join(f"{show(wet_shares[fuel], 'share')} {fuel.name}" for fuel in fuels)
        return fuels[0]._replace(
            name=name,
            source=" | ".join(dict.fromkeys(fuel.source for fuel in fuels if fuel.source)),
            moisture=sum(share * fuel.moisture for fuel, share in wet_shares.items()) / total,
            dry_hhv=sum(share * fuel.dry_hhv for fuel, share in dry_shares.items()),
            hhv_estimated=any(fuel.hhv_estimated for fuel in fuels),
            dry_volatiles=sum(known_volatiles) if len(known_volatiles) == len(fuels) else None,
            warnings=tuple(dict.fromkeys(warning for fuel in fuels for warning in fuel.warnings)),
            _dry=tuple(dry_fractions),
        )

    def with_moisture(self, moisture: Value) -> Self:
        """Return a fuel with the same dry matter and another `moisture`, a share of the wet mass such as "30 %".

        Raises:
            InputError: if the moisture lacks its `%` sign, or is not from 0 to below 100 %.
        """
        return self._replace(moisture=parse_moisture(self.name, moisture))

    @property
    def dry_fractions(self) -> Mapping[str, float]:
        """C, H, O, N, S, Cl and ash in kg per kg of dry fuel; they sum to 1."""
        return dict(zip(_PARTS, self._dry, strict=True))

    @property
    def formula(self) -> str:
        """The empirical formula of the dry, ash-free matter, per atom of carbon, such as CH1.44O0.66."""
        atoms = atoms_per_kg(self.dry_fractions)
        carbon = atoms.pop("C")
        formula = "C"
        for element, amount in atoms.items():
            ratio = amount / carbon
            if ratio >= _MIN_FORMULA_RATIO:
                decimals = 2 if ratio >= 0.1 else 4
                formula += f"{element}{ratio:.{decimals}f}"
        return formula

    def analysis(self, basis: str) -> dict[str, float]:
        """Return the ultimate analysis in mass %, which sums to 100.

        Args:
            basis: "ar" (as received), which includes the moisture; "dry"; or "daf" (dry and ash-free), with no ash.

        Raises:
            InputError: if the basis is unknown.
        """
        return self._in_percent(self.dry_fractions, basis)

    def proximate(self, basis: str) -> dict[str, float]:
        """Return the proximate analysis in mass %, which sums to 100.

        Args:
            basis: "ar" (as received), which includes the moisture; "dry"; or "daf" (dry and ash-free), with no ash.

        Raises:
            InputError: if the fuel has no proximate analysis, or the basis is unknown.
        """
        if self.dry_volatiles is None:
            raise fuel_error(self.name, "it has no proximate analysis; give volatile_matter or fixed_carbon.")
        ash = self._dry[_ASH_INDEX]
        fixed_carbon = max(1 - ash - self.dry_volatiles, 0.0)  # only rounding could make it negative
        dry = {"volatile_matter": self.dry_volatiles, "fixed_carbon": fixed_carbon, "ash": ash}
        return self._in_percent(dry, basis)

    def hhv(self, basis: str) -> Quantity:
        """Return the higher heating value, as a quantity in MJ/kg.

        Args:
            basis: "ar" (as received), "dry" or "daf" (dry and ash-free).

        Raises:
            InputError: if the basis is unknown.
        """
        return quantity(self.dry_hhv * self._dry_mass(basis) / 1e6, "MJ/kg")

    def lhv(self, basis: str) -> Quantity:
        """Return the lower heating value at 25 degC, as a quantity in MJ/kg.

        Args:
            basis: "ar" (as received), which is net of the moisture's latent heat; "dry"; or "daf" (dry and ash-free).

        Raises:
            InputError: if the basis is unknown.
        """
        latent_heat = latent_heat_per_kg(self.dry_fractions, basis, self.moisture)
        return quantity((self.dry_hhv - latent_heat) * self._dry_mass(basis) / 1e6, "MJ/kg")

    def air_demand(self, basis: str) -> Quantity:
        """Return the stoichiometric air demand, as a quantity in kg of dry air per kg of fuel.

        Args:
            basis: "ar" (as received), "dry" or "daf" (dry and ash-free).

        Raises:
            InputError: if the basis is unknown.
        """
        oxygen = combustion.oxygen_demand(atoms_per_kg(self.dry_fractions))
        return quantity(oxygen * _AIR_PER_OXYGEN * self._dry_mass(basis), "kg/kg")

    def __repr__(self) -> str:
        return f"<Fuel {self.name!r}, {self.phase}: {describe_fuel(self)}>"

    def _dry_mass(self, basis: str) -> float:
        return dry_mass_per_kg(checked_basis(self.name, basis), self.moisture, self._dry[_ASH_INDEX])

    def _in_percent(self, dry: Mapping[str, float], basis: str) -> dict[str, float]:
        """Return fractions of the dry fuel as mass % on `basis`."""
        scale = 100 * self._dry_mass(basis)
        percentages = {part: scale * fraction for part, fraction in dry.items()}
        if basis == "ar":
            percentages["moisture"] = 100 * self.moisture
        elif basis == "daf":
            del percentages["ash"]
        return percentages

    def _replace(self, **fields: object) -> Self:
        """Return a copy with some fields changed. Nothing is checked again."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), **fields)
        return copy


def with_warnings(fuel: Fuel, *texts: str) -> Fuel:
    """Return the fuel with more warnings ahead of its own, such as what was assumed in reading it from a file."""
    if not texts:
        return fuel
    added = [fuel_message(fuel.name, text) for text in texts]
    return fuel._replace(warnings=(*added, *fuel.warnings))


def describe_fuel(fuel: Fuel) -> str:
    """Return a fuel's analysis, moisture and heating value as one line of text."""
    analysis = ", ".join(f"{part} {percent:.4g}" for part, percent in fuel.analysis("dry").items() if percent)
    hhv = f"HHV {fuel.dry_hhv / 1e6:.2f} MJ/kg dry"
    if fuel.hhv_estimated:
        hhv += " (estimated)"
    return f"{analysis} % dry; moisture {100 * fuel.moisture:.4g} %; {hhv}"


def _check_keywords(keywords: Mapping[str, object]) -> None:
    """Raise an `InputError` for a keyword that `Fuel` does not take. For an element's name, suggest its symbol."""
    if not keywords:
        return  # the usual case, which need not pay for inspecting the signature
    parameters = signature(Fuel).parameters.values()
    known = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    for keyword in keywords:
        symbol = _SYMBOLS.get(keyword.casefold().replace("sulf", "sulph"))
        if symbol:
            raise InputError(f"Fuel has no parameter {keyword!r}. Did you mean {symbol!r}?")
        if keyword not in known:
            raise unknown_name("parameter", keyword, known, "Fuel")


def _check_choice(kind: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise unknown_name(kind, value, choices, "Fuel")


@cache
def _library() -> Mapping[str, Fuel]:
    """Return the fuels of `fuel_library.toml`, by name."""
    entries = tomllib.loads((files("flowsheet.thermo") / "fuel_library.toml").read_text(encoding="utf-8"))
    library = {}
    for name, entry in entries.items():
        fuel = Fuel(name=name, **entry)
        # An entry's source already says when its HHV is estimated; any other warning stays.
        warnings = tuple(warning for warning in fuel.warnings if "HHV is estimated" not in warning)
        library[name] = fuel._replace(warnings=warnings)
    return library
