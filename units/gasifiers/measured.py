"""A gasifier whose gas was measured."""

from collections.abc import Callable, Collection, Iterator, Mapping

from flowsheet.core import Figure, Matter, Parameter, Stream, Violation, composition, number, show
from flowsheet.errors import InputError
from flowsheet.quantities import MOL_PER_NM3
from flowsheet.thermo.species import FORMULA, atoms_of
from units._shared import ratio_or_none
from units.gasifiers import mechanism
from units.gasifiers.base import Balance, Feed, OneZoneGasifier
from units.gasifiers.calibrated import TAR
from units.gasifiers.reconcile import Estimate, reconcile

_DEFAULT_CONVERSION = 0.95

# Assumed standard uncertainties.
_GAS_UNCERTAINTY = 0.03  # relative to each mole fraction
_MIN_GAS_UNCERTAINTY = 0.001  # as a mole fraction
_TAR_UNCERTAINTY = 0.3  # relative
_GIVEN_CONVERSION_UNCERTAINTY = 0.01
_DEFAULT_CONVERSION_UNCERTAINTY = 0.05
_UNMEASURED_UNCERTAINTY = 100.0  # so large that the balances alone set the flow

# The limits at which it refuses or warns.
_MIN_GAS_CARBON = 0.01  # mol per mol of dry gas
_MAX_EQUIVALENCE_RATIO = 0.99
_LARGE_ADJUSTMENT = 0.02  # as a mole fraction
_MAX_CONVERSION_DEVIATION = 3  # in standard uncertainties
_MAX_HEATED_BED_RATIO = 0.1  # a bed with a higher equivalence ratio is expected to need no heat
_MAX_HEAT_SHORTFALL = 0.01  # as a fraction of the fuel's HHV


class MeasuredGasifier(OneZoneGasifier):
    """A gasifier defined by a measured dry gas analysis and temperature, reconciled so that every element balances.

    Give `composition` and `T`. Weighted least squares finds the flows of gas, water and char. Unless
    `equivalence_ratio` is given it finds the air flow too, in effect from the nitrogen balance. The uncertainty of each
    mole fraction is taken as 3 % of its value plus 0.1 percentage point. Surplus heat is lost, and any heat needed is
    drawn through `heat`, as in a steam-blown bed.

    The model holds only for the fuel and conditions of the measurement. Rutherford (2006) prefers a measured gas to any
    equilibrium.

    It warns if a mole fraction must change by more than 2 points, if the carbon conversion is far from that expected,
    or if an air-blown bed needs heat. It refuses a feed with enough oxygen to burn the fuel.
    """

    composition: Parameter[Mapping[str, float]] = composition(
        "Measured mole fractions of the dry gas; N2 and argon are counted together"
    )
    tar_loading: Parameter[float] = number("kg/Nm3", "Mass of tar per volume of dry gas", "0 g/Nm3", bounds=(0, 0.5))
    conversion: Parameter[float | None] = number(
        "share", "Fraction of the fuel's carbon that is not left as char. Default: about 95 %", None, bounds=(0.2, 1)
    )
    loss: Parameter[float] = number(
        "share",
        "Heat loss as a fraction of the fuel's HHV. The value given is a minimum: surplus heat adds to it",
        0.0,
        bounds=(0, 0.5),
    )

    adjustment = Figure("share", "Largest change to a mole fraction of the dry gas to close the element balances")

    def validate(self) -> None:
        if self.T is None:
            raise InputError("MeasuredGasifier needs a value for T: the temperature at which the gas leaves.")
        for name in self.composition:
            if name == "H2O" or FORMULA[name].keys() & {"S", "Cl"}:
                raise InputError(
                    f"MeasuredGasifier, composition: {name} follows from the feed; give the dry gas without it."
                )
        if atoms_of(self.composition)["C"] < _MIN_GAS_CARBON:
            raise InputError("MeasuredGasifier, composition: it has next to no carbon; include its CO, CO2 and CH4.")

    def draws(self) -> Collection[str]:
        return ["air", "heat"] if self.steam_ratio is None else ["air", "heat", "steam"]

    def products(self, feed: Feed) -> Callable[[float, float], Matter]:
        matter, _ = reconcile(feed.matter, self._estimates(feed))
        return lambda T, P: matter

    def balance(self, offered: Feed, heat: float, P: float) -> Balance:
        equivalence_ratio = self.equivalence_ratio
        if equivalence_ratio is None:
            equivalence_ratio = self._best_fit_equivalence_ratio(offered)
        feed = self.blown(offered, equivalence_ratio)
        T = self.T or 0.0  # never None, as `validate` requires it
        products = Stream.at(self.products(feed)(T, P), T, P)
        return Balance(feed, products, duty=products.energy_flow - feed.enthalpy - heat)

    def reported(self, feed: Feed, products: Stream) -> Mapping[str, float | Callable[[], float | None] | None]:
        def adjustment() -> float | None:
            if products.matter.dry_gas <= 0:
                return None
            _, change = self._largest_change(products)
            return abs(change)

        return {"adjustment": adjustment}

    def notes(self, feed: Feed, products: Stream) -> Iterator[str]:
        if feed.equivalence_ratio > _MAX_EQUIVALENCE_RATIO:
            yield Violation("there is oxygen enough to burn the fuel; check the gas's N2 and the equivalence_ratio")
            return
        remedy = "check the analyses of gas and fuel, and the flows of air and steam"

        name, change = self._largest_change(products)
        if abs(change) > _LARGE_ADJUSTMENT:
            yield (
                f"the gas does not fit the feed: {name} was changed by {100 * change:+.1f} points to close the element "
                f"balances; {remedy}"
            )

        expected_conversion, uncertainty = self._expected_conversion()
        unconverted = ratio_or_none(products.matter.only("char").atoms["C"], feed.fuel.matter.atoms["C"]) or 0.0
        conversion = 1 - unconverted
        if abs(conversion - expected_conversion) > _MAX_CONVERSION_DEVIATION * uncertainty:
            yield (
                f"the balances need a carbon conversion of {show(conversion, 'share')}, not "
                f"{show(expected_conversion, 'share')}; {remedy}"
            )

        shortfall = products.energy_flow - feed.enthalpy
        if feed.equivalence_ratio > _MAX_HEATED_BED_RATIO and shortfall > _MAX_HEAT_SHORTFALL * feed.fuel.hhv_flow:
            yield (
                f"this gas holds {show(shortfall, 'W')} more than the feed brings, which is drawn as heat; "
                "unless the bed is heated, check the fuel's heating value and moisture, and the conversion"
            )

    def _expected_conversion(self) -> tuple[float, float]:
        """Return the carbon conversion before reconciliation, and its standard uncertainty."""
        if self.conversion is None:
            return _DEFAULT_CONVERSION, _DEFAULT_CONVERSION_UNCERTAINTY
        return self.conversion, _GIVEN_CONVERSION_UNCERTAINTY

    def _measured_fractions(self, oxidant: Stream) -> dict[str, float]:
        """Return the measured mole fractions, less the argon that the oxidant brings with its nitrogen."""
        # Reconciliation needs H2 and CO2 among the estimates, even if none was measured.
        fractions = {"H2": 0.0, "CO2": 0.0} | _with_argon_as_nitrogen(self.composition)
        species = oxidant.matter.species
        argon = species.get("Ar", 0.0)
        argon_fraction = ratio_or_none(argon, argon + species.get("N2", 0.0)) or 0.0
        fractions["N2"] *= 1 - argon_fraction
        return fractions

    def _estimates(self, feed: Feed) -> dict[str, Estimate]:
        """Return the flow of each product that the measurement implies, and its uncertainty, in mol/s."""
        fractions = self._measured_fractions(feed.air)
        # A feed with no carbon must be reconciled too, so its mass stands in as a scale.
        carbon = feed.fuel.matter.atoms["C"] or feed.matter.mass
        conversion, conversion_uncertainty = self._expected_conversion()
        tar_per_gas = self.tar_loading / MOL_PER_NM3 / TAR.mass
        gas_flow = conversion * carbon / (atoms_of(fractions)["C"] + tar_per_gas)

        estimates = {}
        for name, fraction in fractions.items():
            uncertainty = (_GAS_UNCERTAINTY * fraction + _MIN_GAS_UNCERTAINTY) * gas_flow
            estimates[name] = Estimate(Matter.gases({name: 1.0}), fraction * gas_flow, uncertainty, proportional=True)
        if tar_per_gas > 0:
            uncertainty = _TAR_UNCERTAINTY * tar_per_gas * gas_flow
            estimates["tar"] = Estimate(TAR, tar_per_gas * gas_flow, uncertainty, proportional=True)
        estimates["char"] = Estimate(
            mechanism.carbon_char(1.0), (1 - conversion) * carbon, conversion_uncertainty * carbon
        )
        estimates["H2O"] = Estimate(Matter.gases({"H2O": 1.0}), 0.0, _UNMEASURED_UNCERTAINTY * carbon)
        return estimates

    def _best_fit_equivalence_ratio(self, offered: Feed) -> float:
        """Return the equivalence ratio that fits the measurement best."""
        # The stoichiometric air is treated as a product with negative atoms, so its amount is the equivalence ratio.
        stoichiometric = self.blown(offered, 1.0)
        air = Estimate(stoichiometric.air.matter.without("Ar") * -1.0, 0.0, _UNMEASURED_UNCERTAINTY)
        without_air = self.blown(offered, 0.0)
        _, amounts = reconcile(without_air.matter, self._estimates(stoichiometric) | {"air": air})
        return amounts["air"]

    def _largest_change(self, products: Stream) -> tuple[str, float]:
        """Return the gas whose mole fraction was changed most by reconciliation, and the change."""
        reconciled = _with_argon_as_nitrogen(products.dry_composition)
        measured = _with_argon_as_nitrogen(self.composition)
        changes = {name: reconciled.get(name, 0.0) - measured.get(name, 0.0) for name in reconciled | measured}
        most_changed = max(changes, key=lambda name: abs(changes[name]))
        return most_changed, changes[most_changed]


def _with_argon_as_nitrogen(fractions: Mapping[str, float]) -> dict[str, float]:
    """Return the mole fractions with argon counted as N2, as in an analysis that gives N2 by difference."""
    without_argon = {name: fraction for name, fraction in fractions.items() if name != "Ar"}
    return without_argon | {"N2": fractions.get("N2", 0.0) + fractions.get("Ar", 0.0)}
