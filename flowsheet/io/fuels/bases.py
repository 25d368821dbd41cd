"""Determine the basis of each of a sample's figures, convert them all to the dry basis, and build the fuel."""

from collections.abc import Iterable, Mapping
from typing import Any

from flowsheet.errors import InputError
from flowsheet.io.fuels.labels import JOULES_PER_KG_IN, MOISTURES, PROXIMATE
from flowsheet.io.fuels.values import Figure, Figures, Notes, display_name
from flowsheet.io.fuels.vocabulary import ELEMENTS
from flowsheet.quantities import Measured
from flowsheet.thermo import combustion, heating_value
from flowsheet.thermo.fuel import Fuel
from flowsheet.thermo.fuel_analysis import MAX_GAP, MAX_GAP_WITHOUT_WARNING, MAX_HHV_DEVIATION
from flowsheet.thermo.species import ATOMIC_MASS, MOLAR_MASS

BASES = ("dry", "daf", "ar", "ad")  # in order of preference: the fewer conversions, the less rounding
# The mass fraction of each element in water.
_IN_WATER = {"H": 2 * ATOMIC_MASS["H"] / MOLAR_MASS["H2O"], "O": ATOMIC_MASS["O"] / MOLAR_MASS["H2O"]}
_EQUIVALENT_BASES = 0.005  # two bases whose dry masses are this close give the same fuel
# Two statements of one figure agree if they are within the sum of these.
_RELATIVE_TOLERANCE = 0.03
_ROUNDING = 0.15  # percentage points
_CLOSE_TO_ESTIMATE = 0.05  # relative difference between a heating value and the estimate from the analysis
_WRONG_UNIT_FACTOR = 3  # a heating value this many times above or below the estimate is refused


class UnknownBasisError(InputError):
    """A sample's basis is neither stated nor evident. The caller adds how to give the `basis` option."""


class Sample:
    """One sample's figures, and the steps that turn them into a `Fuel`.

    Attributes:
        moisture: the mass fraction of water on "ar" and on "ad", where it is known.
        ash: mass % on the dry basis.
        includes_water: whether H and O on a moist basis include those of the moisture, where their labels do not say.
    """

    def __init__(self, figures: Figures, notes: Notes) -> None:
        self.figures = figures
        self.notes = notes
        self.moisture: dict[str, float] = {}
        self.ash = 0.0
        self.includes_water = False

    def fuel(self, name: str, source: str, basis: str | None) -> Fuel:
        """Return the fuel, or raise `InputError`. `basis` applies to any figure that states none."""
        has_ultimate = "C" in self.figures or "H" in self.figures
        missing = [element for element in "CH" if element not in self.figures]
        if has_ultimate and missing:
            raise InputError(f"it has no value for {missing[0]}")
        if not has_ultimate and not any(part in self.figures for part in PROXIMATE):
            raise InputError("it has no C and H, nor any volatile matter to estimate them from")
        if basis:
            self._assign([part for part in self.figures if part not in MOISTURES], basis)
        self._read_moisture()
        self._settle_bases(has_ultimate)
        self._read_ash()
        arguments: dict[str, Any] = {"name": name, "source": source, "basis": "dry", "ash": self.ash}
        arguments["moisture"] = Measured(self._delivered_moisture(), "share")
        if has_ultimate:
            elements = self._ultimate_analysis()
            estimate = self._estimated_hhv(elements)
            arguments |= elements
            arguments |= self._proximate_analysis()
            arguments |= self._heating_value(estimate)
            fuel = Fuel(**arguments)
        else:
            arguments |= self._dry_values((*PROXIMATE, "N", "S", "Cl"))
            estimate = Fuel.from_proximate(**arguments).dry_hhv
            fuel = Fuel.from_proximate(**arguments, **self._heating_value(estimate))
        self._check_lhv(fuel)
        return fuel

    def _estimated_hhv(self, elements: dict[str, float]) -> float:
        """Return the dry HHV in J/kg that a dry ultimate analysis in mass % suggests. A missing O is by difference."""
        percentages = {"O": 100 - self.ash - sum(elements.values()), **elements, "ash": self.ash}
        fractions = {part: percentages.get(part, 0.0) / 100 for part in (*ELEMENTS, "ash")}
        return heating_value.CORRELATIONS["Channiwala-Parikh"](fractions)

    def _best(self, part: str) -> Figure:
        """Return the figure to use for a part, which may be given several times."""
        figures = self.figures[part]
        return figures[0] if len(figures) == 1 else min(figures, key=self._rank)

    def _rank(self, figure: Figure) -> tuple[bool, int, bool]:
        """Return a sort key that puts first the figure that is easiest to convert to the dry basis."""
        basis = figure.label.basis
        lacks_moisture = basis in ("ar", "ad") and basis not in self.moisture
        return lacks_moisture, (*BASES, "").index(basis), bool(figure.label.includes_water)

    def _basis(self, part: str) -> str:
        """Return the basis of a part, or "" if the part or its basis is not given."""
        return self._best(part).label.basis if part in self.figures else ""

    def _first_basis(self, parts: Iterable[str]) -> str:
        """Return the basis of the first of some parts that has one, or "" if none has."""
        return next(filter(None, map(self._basis, parts)), "")

    def _usable_bases(self) -> tuple[str, ...]:
        """Return the bases that can be converted to dry. A moist basis needs its moisture."""
        return ("dry", "daf", *self.moisture)

    def _assign(self, parts: Iterable[str], basis: str) -> list[str]:
        """Set the basis of those of some parts that have none, and return those parts."""
        unstated = [part for part in parts if part in self.figures and not self._basis(part)]
        for part in unstated:
            self.figures[part] = [
                Figure(value, label._replace(basis=basis, inherited=True)) for value, label in self.figures[part]
            ]
        return unstated

    def _dry_mass(self, basis: str) -> float:
        """Return the kg of dry fuel that correspond to one kg on a basis."""
        if basis == "dry":
            return 1.0
        if basis == "daf":
            return 100 / (100 - self.ash)
        if basis not in self.moisture:
            which = "as received" if basis == "ar" else "air-dried"
            raise InputError(f"its figures are {which}, but that moisture is not given; add 'Moisture ({basis})'")
        return 1 - self.moisture[basis]

    def _stated_moistures(self) -> dict[str, list[float]]:
        """Return every statement of the moisture, in % of the wet mass, by the sample that it describes.

        The keys are "ar", "ad", "" where the basis is not stated, and "doubtful" for one that stands among dry figures.
        """
        stated: dict[str, list[float]] = {"ar": [], "ad": [], "": [], "doubtful": []}
        for part in MOISTURES:
            for value, label in self.figures.get(part, ()):
                if part == "solids":
                    # Among dry figures, a dry matter of 100 % says nothing about the fuel.
                    if value < 100 or not label.inherited:
                        stated["ar"].append(100 - value)
                elif label.basis == "dry" and not label.inherited:
                    of_wet_mass = 100 * value / (100 + value)
                    key = "doubtful" if len(self.figures[part]) > 1 else "ar"
                    stated[key].append(of_wet_mass)
                elif part == "total_moisture":
                    stated["ar"].append(value)
                elif part == "sample_moisture":
                    stated["ad"].append(value)
                elif label.basis not in ("dry", "daf"):
                    stated[label.basis].append(value)
                elif value:
                    stated["doubtful"].append(value)
        return stated

    def _read_moisture(self) -> None:
        """Set the moisture as received and air-dried, from the figures for it or else from the carbon on two bases."""
        stated = self._stated_moistures()
        is_air_dried = any(self._basis(part) == "ad" for part in self.figures if part not in MOISTURES)
        if stated[""] and is_air_dried and not stated["ad"]:
            stated["ad"] = stated[""]
            self.notes.inferences.append("its moisture was taken as that of the air-dried sample.")
        else:
            stated["ar"] += stated[""]
        if stated["doubtful"] and not stated["ar"]:
            stated["ar"] = stated["doubtful"]
            self.notes.conventions.append("its moisture stands among dry figures, and was read as % of the wet mass.")
        carbon = {label.basis: value for value, label in self.figures.get("C", ())}
        for basis in ("ar", "ad"):
            values = stated[basis]
            if not values and 0 < carbon.get(basis, 0) <= carbon.get("dry", 0):
                values = [100 * (1 - carbon[basis] / carbon["dry"])]
                self.notes.inferences.append(f"its moisture on {basis!r} is not given, and was found from its C.")
            if not values:
                continue
            moisture = values[0]
            if moisture >= 100:
                raise InputError(
                    f"its moisture is {moisture:g} %; if that is of the dry mass, add '(% db)' to its heading"
                )
            if max(values) - min(values) > _ROUNDING:
                self.notes.inferences.append(f"it has several moistures; {moisture:.4g} % was used.")
            self.moisture[basis] = moisture / 100

    def _delivered_moisture(self) -> float:
        """Return the mass fraction of water as received; failing that the air-dried one, and failing that 0."""
        if "ar" not in self.moisture:
            taken = "that of the air-dried sample was used" if self.moisture else "it was taken as dry"
            self.notes.conventions.append(f"its moisture as received is not given, so {taken}.")
        return self.moisture.get("ar", self.moisture.get("ad", 0.0))

    def _settle_bases(self, has_ultimate: bool) -> None:
        """Set the basis of every part of the two analyses: from their sums, or else from the parts beside it."""
        for analysis in (ELEMENTS, PROXIMATE):
            if basis := self._first_basis(analysis):
                self._assume(analysis, basis)
        for analysis in (PROXIMATE, ELEMENTS):
            if self._is_complete(analysis):
                self._infer_from_sum(analysis, required=analysis is ELEMENTS or not has_ultimate)
        main_part = "C" if has_ultimate else next(part for part in PROXIMATE if part in self.figures)
        if not self._basis(main_part):
            reason = "with O by difference" if has_ultimate else "with fixed carbon by difference"
            raise UnknownBasisError(f"its basis is not stated, and {reason} the sums cannot show it")
        basis = self._first_basis(("volatile_matter", "ash", main_part))
        self._assume(PROXIMATE, basis)
        self._assume(["ash"], "dry" if basis == "daf" else basis)

    def _assume(self, parts: Iterable[str], basis: str) -> None:
        """Set the basis of those of some parts that have none, and note the assumption."""
        if assigned := self._assign(parts, basis):
            self._note_assumed_basis(assigned, basis)

    def _note_assumed_basis(self, parts: list[str], basis: str) -> None:
        names = ", ".join(map(display_name, parts))
        self.notes.inferences.append(f"no basis is stated for {names}; {basis!r} was taken from the other figures.")

    def _is_complete(self, analysis: tuple[str, ...]) -> bool:
        """Return whether an analysis has its major parts: C, H and O, or volatile matter and fixed carbon."""
        major_parts = analysis[:3]
        return all(part in self.figures for part in major_parts)

    def _total(self, analysis: tuple[str, ...], basis: str) -> float:
        """Return the sum in mass % of an analysis as if on a basis, with the ash and moisture that the basis counts."""
        # A trace element on a basis of its own is too small to tell the bases apart.
        total = sum(self._best(part).value for part in analysis if part in self.figures)
        if basis != "daf" and "ash" in self.figures:
            ash_basis = self._basis("ash") or basis
            scale = 1 if ash_basis == basis else self._dry_mass(basis) / self._dry_mass(ash_basis)
            total += self._best("ash").value * scale
        return total + 100 * self.moisture.get(basis, 0)

    def _infer_from_sum(self, analysis: tuple[str, ...], required: bool) -> None:
        """Set an unstated basis to the only one on which the analysis sums to 100 %.

        If there is none, or more than one, and the analysis is `required`, raise `UnknownBasisError`.
        """
        if self._basis(analysis[0]):
            return
        totals = {basis: self._total(analysis, basis) for basis in self._usable_bases()}
        gaps = {basis: abs(total - 100) for basis, total in totals.items()}
        best = min(gaps, key=gaps.__getitem__)
        plausible = [basis for basis in gaps if gaps[basis] <= max(MAX_GAP_WITHOUT_WARNING, 2 * gaps[best])]
        is_ambiguous = any(abs(totals[basis] - totals[best]) > 100 * _EQUIVALENT_BASES for basis in plausible)
        if analysis is ELEMENTS and best == "dry" and self._may_be_moist():
            is_ambiguous = True
        if gaps[best] <= MAX_GAP and not is_ambiguous:
            self._assign(analysis if best == "daf" else (*analysis, "ash"), best)
            kind = "ultimate" if analysis is ELEMENTS else "proximate"
            self.notes.inferences.append(
                f"the basis of its {kind} analysis is not stated; {best!r} was inferred, on which it sums to 100 %."
            )
        elif required:
            sums = ", ".join(f"{total:.4g} % as {basis!r}" for basis, total in totals.items())
            raise UnknownBasisError(f"its basis is not stated, and the sums do not settle it ({sums})")

    def _may_be_moist(self) -> bool:
        """Return whether an ultimate analysis that seems dry could be on the moist basis that its ash inherited.

        With the moisture's H and O in it, a moist analysis sums to 100 % just as a dry one does.
        """
        basis = self._basis("ash")
        if basis not in self.moisture or not self._best("ash").label.inherited:
            return False
        moisture = 100 * self.moisture[basis]
        total_without_moisture = self._total(ELEMENTS, basis) - moisture
        return abs(total_without_moisture - 100) <= MAX_GAP_WITHOUT_WARNING and moisture > MAX_GAP_WITHOUT_WARNING

    def _read_ash(self) -> None:
        """Set the dry ash content: as stated, or else by difference from the proximate analysis, or else 0."""
        figures = self.figures.get("ash", [])
        stated = [figure for figure in figures if figure.label.basis != "daf"]
        if not stated and any(figure.value for figure in figures):
            stated = [Figure(value, label._replace(basis="dry")) for value, label in figures if value]
            self.notes.conventions.append("its ash stands among ash-free figures, and was read as on the dry basis.")
        if stated:
            self.figures["ash"] = stated
            self.ash = self._dry_value("ash")
        elif self._is_complete(PROXIMATE) and self._basis("volatile_matter") == self._basis("fixed_carbon") != "daf":
            # A sum over 100 is reported with the analysis.
            self.ash = max(100 - sum(map(self._dry_value, PROXIMATE)), 0.0)
            self.notes.conventions.append("its ash is not given, and was taken by difference.")
        else:
            self.notes.inferences.append("its ash is not given, and was taken as 0.")
        if self.ash >= 100:
            raise InputError(f"its ash is {self.ash:.4g} % of the dry mass, leaving nothing to burn")

    def _to_dry(self, figure: Figure) -> float:
        """Return a figure on the dry basis, in mass % or J/kg."""
        value, label = figure
        moisture = self.moisture.get(label.basis, 0)
        includes_water = self.includes_water if label.includes_water is None else label.includes_water
        if label.part in _IN_WATER and includes_water:
            value -= 100 * moisture * _IN_WATER[label.part]
        if label.part == "lhv":
            value += combustion.LATENT_HEAT * moisture
        return value / self._dry_mass(label.basis)

    def _dry_value(self, part: str) -> float:
        """Return a part on the dry basis, and note any other statement of it that disagrees."""
        best = self._best(part)
        value = self._to_dry(best)
        for other in self.figures[part]:
            basis = other.label.basis
            if other is best or basis not in self._usable_bases():
                continue
            interpretations = [other]
            if part in _IN_WATER and other.label.includes_water is None:
                interpretations.append(Figure(other.value, other.label._replace(includes_water=True)))
            difference = min(abs(self._to_dry(figure) - value) for figure in interpretations)
            if difference > _RELATIVE_TOLERANCE * value + _ROUNDING / self._dry_mass(basis):
                used = f"its {display_name(part)} on {best.label.basis!r} was used"
                self.notes.inferences.append(f"{used}, but another value, on {basis!r}, does not agree with it.")
        return value

    def _dry_values(self, parts: Iterable[str]) -> dict[str, float]:
        """Return those of some parts that are given, on the dry basis."""
        return {part: self._dry_value(part) for part in parts if part in self.figures}

    def _ultimate_gap(self) -> float:
        """Return the percentage points by which the dry elements and ash fall short of 100 %."""
        return 100 - self.ash - sum(self._to_dry(self._best(part)) for part in ELEMENTS if part in self.figures)

    def _ultimate_analysis(self) -> dict[str, float]:
        """Return the given elements in mass % of the dry fuel. Raise `InputError` if they cannot sum to 100 %."""
        basis = self._basis("H")
        if self.moisture.get(basis):
            self._decide_if_water_included(basis)
        elements = self._dry_values(ELEMENTS)
        if min(elements.values()) < 0:
            raise InputError("it has less H or O than its moisture holds. Check the basis")
        gap = 100 - self.ash - sum(elements.values())
        closes_without_chlorine = abs(gap + elements.get("Cl", 0)) < MAX_GAP_WITHOUT_WARNING
        if "O" not in elements:
            self.notes.conventions.append("O was taken by difference.")
        elif closes_without_chlorine and MAX_GAP_WITHOUT_WARNING < -gap <= elements["O"]:
            elements["O"] += gap
            self.notes.conventions.append("its O was found by difference without the Cl, so the Cl was subtracted.")
            return elements
        if gap < -MAX_GAP or (gap > MAX_GAP and "O" in elements):
            raise InputError(self._wrong_sum_message(gap, elements))
        return elements

    def _wrong_sum_message(self, gap: float, elements: Mapping[str, float]) -> str:
        """Return the message for an ultimate analysis that misses 100 %, with any basis on which it would not."""
        basis = self._basis("C")
        totals = {other: self._total(ELEMENTS, other) for other in self._usable_bases() if other != basis}
        fits = [
            other for other, total in totals.items() if abs(total - 100) <= MAX_GAP_WITHOUT_WARNING and "O" in elements
        ]
        remedy = f"It would fit {fits[0]!r}" if fits else "Check the figures, their units and their basis"
        return f"its ultimate analysis sums to {100 - gap * self._dry_mass(basis):.4g} % on {basis!r}. {remedy}"

    def _decide_if_water_included(self, basis: str) -> None:
        """Decide whether H and O on a moist basis include the moisture's own, unless their headings say."""
        stated = self._best("H").label.includes_water
        if "O" not in self.figures:
            if stated is None:
                self.notes.inferences.append(
                    f"its H on {basis!r} was taken to exclude the moisture's. If not, label it 'H (incl. moisture)'."
                )
            return
        gap_if_excluded = abs(self._ultimate_gap())
        self.includes_water = True
        gap_if_included = abs(self._ultimate_gap())
        self.includes_water = gap_if_included < gap_if_excluded and gap_if_excluded > MAX_GAP_WITHOUT_WARNING
        if self.includes_water and stated is None:
            self.notes.inferences.append(
                f"on {basis!r} it sums to 100 % without the moisture, so H and O were taken to include the moisture's. "
                "If the figures are dry, correct their basis."
            )

    def _proximate_analysis(self) -> dict[str, float]:
        """Return the volatile matter and fixed carbon in mass % of the dry fuel; nothing if their sum is wrong."""
        given = self._dry_values(PROXIMATE)
        gap = 100 - self.ash - sum(given.values())
        if gap < -MAX_GAP or (gap > MAX_GAP and len(given) == len(PROXIMATE)):
            self.notes.inferences.append(f"its proximate analysis sums to {100 - gap:.4g} % dry, and was left out.")
            return {}
        return given

    def _heating_value(self, estimate: float) -> dict[str, Measured]:
        """Return the dry heating value as a keyword argument of `Fuel`, if one is given. A gross value is preferred.

        `estimate` is the dry HHV that the analysis suggests, in J/kg.
        """
        part = next((part for part in ("hhv", "cv", "lhv") if part in self.figures), None)
        if part is None:
            return {}
        if part == "cv":
            self.notes.conventions.append("its calorific value was read as gross. If it is net, label it 'NCV'.")
        if part == "lhv" and "H" in self.figures:
            estimate -= combustion.LATENT_HEAT * self._to_dry(self._best("H")) / 100 / _IN_WATER["H"]
        is_basis_stated = bool(self._basis(part))
        analysis_basis = self._first_basis(("C", *PROXIMATE))
        self._assign([part], analysis_basis)
        self.figures[part] = [self._with_unit(figure, estimate) for figure in self.figures[part]]
        if not is_basis_stated:
            self._check_assumed_basis(self._best(part), estimate)
            self._note_assumed_basis([part], analysis_basis)
        value = self._dry_value(part)
        if estimate > 0 and not 1 / _WRONG_UNIT_FACTOR < value / estimate < _WRONG_UNIT_FACTOR:
            raise InputError(
                f"its {display_name(part)} is {value / 1e6:.4g} MJ/kg dry, "
                f"where its analysis suggests {estimate / 1e6:.3g}. Check its unit, its basis and its decimal mark"
            )
        keyword = "lhv" if part == "lhv" else "hhv"
        return {keyword: Measured(value, "J/kg")}

    def _with_unit(self, figure: Figure, estimate: float) -> Figure:
        """Return a heating value in J/kg. If it has no unit, take the one that brings it nearest to `estimate`."""
        value, label = figure
        if label.unit or not label.basis:
            return figure
        options = {unit: Figure(value * size, label._replace(unit=unit)) for unit, size in JOULES_PER_KG_IN.items()}
        errors = {unit: abs(self._to_dry(option) - estimate) for unit, option in options.items()}
        # kWh/t is rare, and too near kcal/kg to tell apart. The others differ by 1.8 times or more.
        unit = min((unit for unit in errors if unit != "kWh/t"), key=errors.__getitem__)
        name = display_name(label.part)
        if errors[unit] > 2 * MAX_HHV_DEVIATION * estimate:
            raise InputError(f"its {name} of {value:g} has no unit, and none fits. Add the unit to its heading")
        self.notes.inferences.append(f"its {name} has no unit; {unit} fits the analysis, and was used.")
        return options[unit]

    def _check_assumed_basis(self, figure: Figure, estimate: float) -> None:
        """Refuse a heating value of no stated basis that suits another basis far better than that of the analysis."""
        value, label = figure
        errors = {
            basis: abs(self._to_dry(Figure(value, label._replace(basis=basis))) - estimate)
            for basis in self._usable_bases()
        }
        best = min(errors, key=errors.__getitem__)
        # On a sheet that mixes bases, the analysis is a weaker guide.
        moist_bases = {self._basis(part) for part in ("ash", *PROXIMATE)} & {"ar", "ad"}
        mixes_bases = bool(moist_bases - {label.basis})
        tolerance = _CLOSE_TO_ESTIMATE * estimate
        margin = 1 if mixes_bases else 2
        if errors[best] < tolerance < errors[label.basis] / margin:
            raise UnknownBasisError(
                f"the basis of its {display_name(label.part)} is not stated, and it suits {best!r} "
                f"while the analysis is on {label.basis!r}"
            )

    def _check_lhv(self, fuel: Fuel) -> None:
        """Note if an LHV that was given besides the HHV disagrees with the one that follows from the HHV."""
        has_gross_value = "hhv" in self.figures or "cv" in self.figures
        if not has_gross_value or self._basis("lhv") not in self._usable_bases():
            return
        figure = self._best("lhv")
        expected = fuel.lhv("dry").m * 1e6
        if figure.label.unit and abs(self._to_dry(figure) - expected) > _RELATIVE_TOLERANCE * expected:
            self.notes.inferences.append("its HHV was used, but its LHV does not agree with it.")
