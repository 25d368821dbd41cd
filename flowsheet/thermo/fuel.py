"""Solid and liquid fuels, given as a laboratory reports them and held as dry matter plus moisture."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from inspect import signature
from numbers import Real
from typing import Any, NamedTuple, Never, Self

from flowsheet.errors import InputError, unknown_name
from flowsheet.quantities import Measured, Quantity, Value, parse, quantity, show, show_as_given
from flowsheet.thermo import combustion, heating_value
from flowsheet.thermo.species import AIR_MOLAR_MASS, ATOMIC_MASS, DRY_AIR

DEFAULT_NAME = "fuel"  # the name of a fuel that was given none
_ELEMENTS = ("C", "H", "O", "N", "S", "Cl")
_PARTS = (*_ELEMENTS, "ash")
_ASH_INDEX = _PARTS.index("ash")
_SYMBOLS = {"carbon": "C", "hydrogen": "H", "oxygen": "O", "nitrogen": "N", "sulphur": "S", "chlorine": "Cl"}

# The *gap* of an analysis is 100 minus its sum, in percentage points.
MAX_GAP_WITHOUT_WARNING = 0.5  # a larger gap gets a warning
MAX_GAP = 2.0  # a larger gap is refused
MAX_HHV_DEVIATION = 0.15  # a heating value that differs from the estimate by more than this fraction gets a warning
_MAX_SUM_OF_FRACTIONS = 1.02  # an analysis with a sum up to this may be in fractions instead of mass %
_BLEND_TOLERANCE = 1e-6  # on the sum of the shares
_MIN_FORMULA_RATIO = 5e-5  # atoms per atom of carbon; fewer would print as zero
_HYDROGEN_HHV = 142e6  # J/kg; no fuel has more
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
        report = _LabReport(name, basis, moisture, ash)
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
        report = _LabReport(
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
            fuel: _parse_non_negative(fuel.name, "its share of the blend", share, "share")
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
        return self._replace(moisture=_parse_moisture(self.name, moisture))

    @property
    def dry_fractions(self) -> Mapping[str, float]:
        """C, H, O, N, S, Cl and ash in kg per kg of dry fuel; they sum to 1."""
        return dict(zip(_PARTS, self._dry, strict=True))

    @property
    def formula(self) -> str:
        """The empirical formula of the dry, ash-free matter, per atom of carbon, such as CH1.44O0.66."""
        atoms = _atoms_per_kg(self.dry_fractions)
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
            raise _fuel_error(self.name, "it has no proximate analysis; give volatile_matter or fixed_carbon.")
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
        latent_heat = _latent_heat(self.dry_fractions, basis, self.moisture)
        return quantity((self.dry_hhv - latent_heat) * self._dry_mass(basis) / 1e6, "MJ/kg")

    def air_demand(self, basis: str) -> Quantity:
        """Return the stoichiometric air demand, as a quantity in kg of dry air per kg of fuel.

        Args:
            basis: "ar" (as received), "dry" or "daf" (dry and ash-free).

        Raises:
            InputError: if the basis is unknown.
        """
        oxygen = combustion.oxygen_demand(_atoms_per_kg(self.dry_fractions))
        return quantity(oxygen * _AIR_PER_OXYGEN * self._dry_mass(basis), "kg/kg")

    def __repr__(self) -> str:
        return f"<Fuel {self.name!r}, {self.phase}: {describe_fuel(self)}>"

    def _dry_mass(self, basis: str) -> float:
        return _dry_mass_per_kg(_checked_basis(self.name, basis), self.moisture, self._dry[_ASH_INDEX])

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


class _DryAnalysis(NamedTuple):
    """An analysis with its ash, in kg per kg of dry fuel: as it was given, and after adjustment to sum to 1."""

    as_given: dict[str, float]
    closed: dict[str, float]


class _LabReport:
    """Checks a laboratory's figures on one basis, converts them to the dry basis, and collects warnings.

    Attributes:
        moisture: kg of water per kg of wet fuel.
        dry_ash: kg of ash per kg of dry fuel.
        dry_mass: kg of dry fuel per kg on the report's basis.
        inert_percent: for each basis, the mass % of ash and moisture that would count towards its sum of 100.
    """

    def __init__(self, name: str, basis: object, moisture: object, ash: object) -> None:
        self.name = name
        self.warnings: list[str] = []
        self.basis = _checked_basis(name, basis)
        self.moisture = _parse_moisture(name, moisture)
        ash_percent = self._parse_percent("ash", ash)
        self.dry_ash = ash_percent / 100
        if self.basis == "ar":
            self.dry_ash /= 1 - self.moisture
        if self.dry_ash >= 1:
            raise self.error(f"ash is {show(self.dry_ash, 'share')} of the dry mass, leaving nothing to burn.")
        self.dry_mass = _dry_mass_per_kg(self.basis, self.moisture, self.dry_ash)
        self.inert_percent = {"ar": ash_percent + 100 * self.moisture, "dry": ash_percent, "daf": 0.0}

    def error(self, text: str) -> InputError:
        return _fuel_error(self.name, text)

    def warn(self, text: str) -> None:
        self.warnings.append(_fuel_message(self.name, text))

    def read_ultimate(self, **elements: object) -> _DryAnalysis:
        """Return the ultimate analysis, after checking that the fuel can burn."""
        analysis = self._close("ultimate", elements, balancing_part="O")
        atoms = _atoms_per_kg(analysis.closed)
        if not atoms["C"]:
            raise self.error("C is 0; a solid or liquid fuel needs some carbon.")
        if combustion.oxygen_demand(atoms) <= 0:
            oxygen = show(analysis.closed["O"], "share")
            raise self.error(f"with {oxygen} of O in its dry matter, it would not burn. Check C, H and the basis.")
        if combustion.water_formed(atoms) < 0:
            raise self.error("it has too little H to turn its Cl into HCl. Check both; Cl is in mass %.")
        return analysis

    def read_volatiles(self, volatile_matter: object, fixed_carbon: object) -> float | None:
        """Return the volatile matter in kg per kg of dry fuel, or None if there is no proximate analysis."""
        if volatile_matter is None and fixed_carbon is None:
            return None
        values = {"volatile_matter": volatile_matter, "fixed_carbon": fixed_carbon}
        balancing_part = "volatile_matter" if volatile_matter is None else "fixed_carbon"
        return self._close("proximate", values, balancing_part).closed["volatile_matter"]

    def read_dry_hhv(self, hhv: object, lhv: object, correlation: str, ultimate: _DryAnalysis) -> float:
        """Return the HHV in J per kg of dry fuel: from the heating value that was given, or else by the correlation."""
        estimate = heating_value.CORRELATIONS[correlation](ultimate.as_given)
        estimate_text = f"{show(estimate, 'J/kg')} dry by the {correlation} correlation"
        if hhv is None and lhv is None:
            if estimate <= 0:
                raise self.error(f"the HHV would be {estimate_text}. Check the analysis, or give hhv or lhv.")
            self.warn(f"the HHV is estimated, as {estimate_text}. Give hhv or lhv if it was measured.")
            out_of_range = heating_value.describe_out_of_range(ultimate.as_given, heating_value.ULTIMATE_RANGE)
            if out_of_range:
                self.warn(f"the {correlation} correlation may not apply: {out_of_range}. Give hhv or lhv.")
            return estimate
        if hhv is not None and lhv is not None:
            raise self.error("give hhv or lhv, not both; each follows from the other.")

        keyword, value = ("lhv", lhv) if hhv is None else ("hhv", hhv)
        given = _parse_non_negative(self.name, keyword, value, "J/kg")
        dry_hhv = given / self.dry_mass
        if keyword == "lhv":
            dry_hhv += _latent_heat(ultimate.closed, self.basis, self.moisture)
        if given == 0 or dry_hhv > _HYDROGEN_HHV:
            raise self.error(
                f"no fuel has an {keyword} of {show_as_given(value)}. Check its unit, or omit it for an estimate."
            )
        if abs(dry_hhv - estimate) > MAX_HHV_DEVIATION * estimate:
            self.warn(
                f"the HHV of {show(dry_hhv, 'J/kg')} dry is over {show(MAX_HHV_DEVIATION, 'share')} "
                "from the estimate of "
                f"{estimate_text}. Check the analysis, and that {keyword} is on basis {self.basis!r} too."
            )
        return dry_hhv

    def _parse_percent(self, part: str, value: object) -> float:
        """Return one part of an analysis in mass %. A number with no unit is taken to be in mass % already."""
        if (type(value) is float or type(value) is int) and 0 <= value <= 100:
            return float(value)  # parsing these would be an eighth of the time that a large file of fuels takes
        if value is None:
            raise self.error(f"{part} needs a value in mass %. With no ultimate analysis, use Fuel.from_proximate.")
        number = _parse_non_negative(self.name, part, value, "share")
        percent = number if _lacks_unit(value) else number * 100
        if percent > 100 + 1e-9:
            raise self.error(f"{part} is {percent:g} %; give it in mass %, from 0 to 100.")
        return percent

    def _close(self, kind: str, values: Mapping[str, object], balancing_part: str) -> _DryAnalysis:
        """Return an analysis that is closed to 100 % by adjusting `balancing_part`, or by scaling if that is too small.

        If the value of `balancing_part` is None, it is taken by difference.
        """
        by_difference = values[balancing_part] is None
        if by_difference:
            values = {**values, balancing_part: 0.0}
        given = {part: self._parse_percent(part, value) for part, value in values.items()}
        combustible = sum(given.values())
        gap = self._checked_gap(kind, combustible, by_difference)
        if by_difference and gap > 0:
            given[balancing_part] = gap
            gap = 0.0

        if given[balancing_part] + gap >= 0:
            closed = given | {balancing_part: given[balancing_part] + gap}
            adjustment = f"closed through {balancing_part}, which was adjusted to make 100 %"
        else:
            closed = {part: percent * (1 + gap / combustible) for part, percent in given.items()}
            adjustment = "scaled to 100 %"
        if round(abs(gap), 9) > MAX_GAP_WITHOUT_WARNING:
            self.warn(f"the {kind} analysis sums to {100 - gap:.5g} % on basis {self.basis!r}; it was {adjustment}.")
        return _DryAnalysis(self._on_dry_basis(given), self._on_dry_basis(closed))

    def _checked_gap(self, kind: str, combustible: float, by_difference: bool) -> float:
        """Return the percentage points by which an analysis falls short of 100, or raise if it cannot be closed."""
        total = combustible + self.inert_percent[self.basis]
        gap = 100 - total
        problem = f"the {kind} analysis sums to {total:.5g} % on basis {self.basis!r}"
        # The second test lets through a fuel that really is nearly all ash and water.
        if 0 < combustible <= _MAX_SUM_OF_FRACTIONS and combustible < gap / 20:
            raise self.error(f"{problem}. These look like fractions; give mass %, as 51.8 for 0.518.")
        if (by_difference and gap >= 0) or round(abs(gap), 9) <= MAX_GAP:
            return gap
        remedy = self._gap_remedy(kind, combustible, gap, by_difference)
        raise self.error(f"{problem}, more than {MAX_GAP:g} percentage points from 100. {remedy}")

    def _gap_remedy(self, kind: str, combustible: float, gap: float, by_difference: bool) -> str:
        """Return advice for an analysis that is too far from 100 %, naming another basis if it would fit one."""
        if not by_difference:
            sums = {basis: combustible + inert for basis, inert in self.inert_percent.items()}
            best_basis = min(sums, key=lambda basis: (abs(sums[basis] - 100), basis != "dry"))  # "dry" wins a tie
            if abs(sums[best_basis] - 100) <= MAX_GAP:
                remedy = f"It would fit basis={best_basis!r}, where it sums to {sums[best_basis]:.5g} %."
                if self.basis == "ar" and kind == "ultimate":
                    remedy += " If it is as received, take the moisture's H and O out of it."
                return remedy
        if gap > 0 and not self.moisture:
            return "Check for a missing part; if the figures are as received, give basis='ar' and the moisture."
        return "Check the figures and their basis."

    def _on_dry_basis(self, percentages: Mapping[str, float]) -> dict[str, float]:
        """Return mass % on the report's basis as kg per kg of dry fuel, with the ash added."""
        fractions = {part: percent / 100 / self.dry_mass for part, percent in percentages.items()}
        fractions["ash"] = self.dry_ash
        return fractions


def with_warnings(fuel: Fuel, *texts: str) -> Fuel:
    """Return the fuel with more warnings ahead of its own, such as what was assumed in reading it from a file."""
    if not texts:
        return fuel
    added = [_fuel_message(fuel.name, text) for text in texts]
    return fuel._replace(warnings=(*added, *fuel.warnings))


def describe_fuel(fuel: Fuel) -> str:
    """Return a fuel's analysis, moisture and heating value as one line of text."""
    analysis = ", ".join(f"{part} {percent:.4g}" for part, percent in fuel.analysis("dry").items() if percent)
    hhv = f"HHV {fuel.dry_hhv / 1e6:.2f} MJ/kg dry"
    if fuel.hhv_estimated:
        hhv += " (estimated)"
    return f"{analysis} % dry; moisture {100 * fuel.moisture:.4g} %; {hhv}"


def _fuel_message(fuel_name: str, text: str) -> str:
    return f"Fuel: {text}" if fuel_name == DEFAULT_NAME else f"Fuel {fuel_name!r}: {text}"


def _fuel_error(fuel_name: str, text: str) -> InputError:
    return InputError(_fuel_message(fuel_name, text))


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


def _checked_basis(fuel_name: str, basis: object) -> str:
    # No closest match is suggested: "db" (dry) and "ad" (air-dried) look most like bases that mean something else.
    if not isinstance(basis, str) or basis not in ("ar", "dry", "daf"):
        problem = "basis is missing" if basis is None else f"{basis!r} is not a basis"
        raise _fuel_error(fuel_name, f"{problem}; give 'ar' (as received), 'dry' or 'daf' (dry and ash-free).")
    return basis


def _lacks_unit(value: object) -> bool:
    """Return whether a value is a plain number, or text with no unit or % sign."""
    if isinstance(value, str):
        without_exponent = value.casefold().replace("e", "")
        return not any(character.isalpha() or character == "%" for character in without_exponent)
    return isinstance(value, Real) and not isinstance(value, Measured)


def _parse_non_negative(fuel_name: str, keyword: str, value: object, measure: str) -> float:
    """Return a value in `measure`; raise an `InputError` that names the fuel if it is unreadable or negative."""
    try:
        number = float(parse(value, measure))
    except InputError as error:
        raise _fuel_error(fuel_name, f"{keyword}: {error}.") from None
    if number < 0:
        raise _fuel_error(fuel_name, f"{keyword} is {show_as_given(value)}, but cannot be negative.")
    return number


def _parse_moisture(fuel_name: str, value: object) -> float:
    """Return the moisture in kg per kg of wet fuel. A plain number other than zero is ambiguous, so it is refused."""
    moisture = _parse_non_negative(fuel_name, "moisture", value, "share")
    if moisture and _lacks_unit(value):
        percent = 100 * moisture if moisture < 1 else moisture
        raise _fuel_error(fuel_name, f"moisture {value!r} needs its %, as in '{percent:g} %' of the wet mass.")
    if moisture >= 1:
        raise _fuel_error(
            fuel_name, f"moisture is {show_as_given(value)}; give it as a share of the wet mass, below 100 %."
        )
    return moisture


def _dry_mass_per_kg(basis: str, moisture: float, dry_ash: float) -> float:
    """Return the kg of dry fuel that go with one kg of fuel on `basis`."""
    if basis == "ar":
        return 1 - moisture
    if basis == "daf":
        return 1 / (1 - dry_ash)
    return 1.0


def _atoms_per_kg(dry: Mapping[str, float]) -> dict[str, float]:
    """Return the amount of each element in mol per kg of dry fuel, from its mass fraction."""
    return {element: dry[element] / ATOMIC_MASS[element] for element in _ELEMENTS}


def _latent_heat(dry: Mapping[str, float], basis: str, moisture: float) -> float:
    """Return the HHV minus the LHV on `basis`, in J per kg of dry fuel."""
    latent_heat = combustion.MOLAR_LATENT_HEAT * combustion.water_formed(_atoms_per_kg(dry))
    if basis == "ar":
        latent_heat += combustion.LATENT_HEAT * moisture / (1 - moisture)
    return latent_heat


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
