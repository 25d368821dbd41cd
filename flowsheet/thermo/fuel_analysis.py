"""Checking a fuel's laboratory figures, and converting them to the dry basis."""

from collections.abc import Mapping
from numbers import Real
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.quantities import Measured, parse, show, show_as_given
from flowsheet.thermo import combustion, heating_value
from flowsheet.thermo.species import ATOMIC_MASS

DEFAULT_NAME = "fuel"  # the name of a fuel that was given none
FUEL_ELEMENTS = ("C", "H", "O", "N", "S", "Cl")

# The *gap* of an analysis is 100 minus its sum, in percentage points.
MAX_GAP_WITHOUT_WARNING = 0.5  # a larger gap gets a warning
MAX_GAP = 2.0  # a larger gap is refused
MAX_HHV_DEVIATION = 0.15  # a heating value that differs from the estimate by more than this fraction gets a warning
_MAX_SUM_OF_FRACTIONS = 1.02  # an analysis with a sum up to this may be in fractions instead of mass %
_HYDROGEN_HHV = 142e6  # J/kg; no fuel has more


class _DryAnalysis(NamedTuple):
    """An analysis with its ash, in kg per kg of dry fuel: as it was given, and after adjustment to sum to 1."""

    as_given: dict[str, float]
    closed: dict[str, float]


class LabReport:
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
        self.basis = checked_basis(name, basis)
        self.moisture = parse_moisture(name, moisture)
        ash_percent = self._parse_percent("ash", ash)
        self.dry_ash = ash_percent / 100
        if self.basis == "ar":
            self.dry_ash /= 1 - self.moisture
        if self.dry_ash >= 1:
            raise self.error(f"ash is {show(self.dry_ash, 'share')} of the dry mass, leaving nothing to burn.")
        self.dry_mass = dry_mass_per_kg(self.basis, self.moisture, self.dry_ash)
        self.inert_percent = {"ar": ash_percent + 100 * self.moisture, "dry": ash_percent, "daf": 0.0}

    def error(self, text: str) -> InputError:
        return fuel_error(self.name, text)

    def warn(self, text: str) -> None:
        self.warnings.append(fuel_message(self.name, text))

    def read_ultimate(self, **elements: object) -> _DryAnalysis:
        """Return the ultimate analysis, after checking that the fuel can burn."""
        analysis = self._close("ultimate", elements, balancing_part="O")
        atoms = atoms_per_kg(analysis.closed)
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
        given = parse_non_negative(self.name, keyword, value, "J/kg")
        dry_hhv = given / self.dry_mass
        if keyword == "lhv":
            dry_hhv += latent_heat_per_kg(ultimate.closed, self.basis, self.moisture)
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
        number = parse_non_negative(self.name, part, value, "share")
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


def fuel_message(fuel_name: str, text: str) -> str:
    return f"Fuel: {text}" if fuel_name == DEFAULT_NAME else f"Fuel {fuel_name!r}: {text}"


def fuel_error(fuel_name: str, text: str) -> InputError:
    return InputError(fuel_message(fuel_name, text))


def checked_basis(fuel_name: str, basis: object) -> str:
    # No closest match is suggested: "db" (dry) and "ad" (air-dried) look most like bases that mean something else.
    if not isinstance(basis, str) or basis not in ("ar", "dry", "daf"):
        problem = "basis is missing" if basis is None else f"{basis!r} is not a basis"
        raise fuel_error(fuel_name, f"{problem}; give 'ar' (as received), 'dry' or 'daf' (dry and ash-free).")
    return basis


def _lacks_unit(value: object) -> bool:
    """Return whether a value is a plain number, or text with no unit or % sign."""
    if isinstance(value, str):
        without_exponent = value.casefold().replace("e", "")
        return not any(character.isalpha() or character == "%" for character in without_exponent)
    return isinstance(value, Real) and not isinstance(value, Measured)


def parse_non_negative(fuel_name: str, keyword: str, value: object, measure: str) -> float:
    """Return a value in `measure`; raise an `InputError` that names the fuel if it is unreadable or negative."""
    try:
        number = float(parse(value, measure))
    except InputError as error:
        raise fuel_error(fuel_name, f"{keyword}: {error}.") from None
    if number < 0:
        raise fuel_error(fuel_name, f"{keyword} is {show_as_given(value)}, but cannot be negative.")
    return number


def parse_moisture(fuel_name: str, value: object) -> float:
    """Return the moisture in kg per kg of wet fuel. A plain number other than zero is ambiguous, so it is refused."""
    moisture = parse_non_negative(fuel_name, "moisture", value, "share")
    if moisture and _lacks_unit(value):
        percent = 100 * moisture if moisture < 1 else moisture
        raise fuel_error(fuel_name, f"moisture {value!r} needs its %, as in '{percent:g} %' of the wet mass.")
    if moisture >= 1:
        raise fuel_error(
            fuel_name, f"moisture is {show_as_given(value)}; give it as a share of the wet mass, below 100 %."
        )
    return moisture


def dry_mass_per_kg(basis: str, moisture: float, dry_ash: float) -> float:
    """Return the kg of dry fuel that go with one kg of fuel on `basis`."""
    if basis == "ar":
        return 1 - moisture
    if basis == "daf":
        return 1 / (1 - dry_ash)
    return 1.0


def atoms_per_kg(dry: Mapping[str, float]) -> dict[str, float]:
    """Return the amount of each element in mol per kg of dry fuel, from its mass fraction."""
    return {element: dry[element] / ATOMIC_MASS[element] for element in FUEL_ELEMENTS}


def latent_heat_per_kg(dry: Mapping[str, float], basis: str, moisture: float) -> float:
    """Return the HHV minus the LHV on `basis`, in J per kg of dry fuel."""
    latent_heat = combustion.MOLAR_LATENT_HEAT * combustion.water_formed(atoms_per_kg(dry))
    if basis == "ar":
        latent_heat += combustion.LATENT_HEAT * moisture / (1 - moisture)
    return latent_heat
