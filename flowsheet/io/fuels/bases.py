"""Settle the basis of each of a sample's figures, take them all to the dry basis and make the fuel."""

from collections.abc import Iterable, Mapping
from typing import Any

from flowsheet.errors import InputError
from flowsheet.io.fuels.labels import ELEMENTS, HEATS, JOULES_PER_KG_IN, MOISTURES, PROXIMATE
from flowsheet.io.fuels.values import Figure, Figures, Notes, spoken
from flowsheet.quantities import Measured
from flowsheet.thermo import combustion, heating_value
from flowsheet.thermo.fuel import LARGEST_GAP, QUIET_GAP, SUSPECT_HHV, Fuel
from flowsheet.thermo.species import ATOMIC_MASS, MOLAR_MASS

BASES = ("dry", "daf", "ar", "ad")  # in order of preference: the fewer conversions, the less rounding
_IN_WATER = {"H": 2 * ATOMIC_MASS["H"] / MOLAR_MASS["H2O"], "O": ATOMIC_MASS["O"] / MOLAR_MASS["H2O"]}
_SAME_READING = 0.005  # two bases whose dry masses are this close give the same fuel
_DISAGREEMENT, _ROUNDING = 0.03, 0.15  # relative, and in points, between two statements of one figure
_CLOSE_TO_ESTIMATE = 0.05
_WRONG_UNIT = 3  # times the estimate, either way


class UnknownBasisError(InputError):
    """A sample that the `basis` option would settle. The caller says how to give that option."""


class Sample:
    """One sample's figures, on their way to a `Fuel`."""

    def __init__(self, figures: Figures, notes: Notes) -> None:
        self.figures, self.notes = figures, notes
        self.water: dict[str, float] = {}  # kg/kg on "ar" and on "ad"
        self.ash = 0.0  # mass %, dry
        self.with_water = False

    def fuel(self, name: str, source: str, basis: str | None) -> Fuel:
        """Make the fuel. `basis` is that of any figure whose own is not stated."""
        has_ultimate = "C" in self.figures or "H" in self.figures
        if has_ultimate and (missing := [element for element in "CH" if element not in self.figures]):
            raise InputError(f"it has no value for {missing[0]}")
        if not has_ultimate and not any(part in self.figures for part in PROXIMATE):
            raise InputError("it has no C and H, nor any volatile matter to estimate them from")
        if basis:
            self._assign([part for part in self.figures if part not in MOISTURES], basis)
        self._read_moisture()
        self._settle_bases(has_ultimate)
        self._read_ash()
        given: dict[str, Any] = {"name": name, "source": source, "basis": "dry", "ash": self.ash}
        given["moisture"] = Measured(self._delivered_moisture(), "share")
        if has_ultimate:
            elements = self._ultimate()
            closed = {"O": 100 - self.ash - sum(elements.values())} | elements | {"ash": self.ash}
            shares = {part: closed.get(part, 0.0) / 100 for part in (*ELEMENTS, "ash")}
            estimate = heating_value.CORRELATIONS["Channiwala-Parikh"](shares)
            given.update(elements | self._proximate() | self._heat(estimate))
            fuel = Fuel(**given)
        else:
            given |= {part: self._dry(part) for part in (*PROXIMATE, "N", "S", "Cl") if part in self.figures}
            fuel = Fuel.from_proximate(**given, **self._heat(Fuel.from_proximate(**given).dry_hhv))
        self._check_lhv(fuel)
        return fuel

    def _best(self, part: str) -> Figure:
        figures = self.figures[part]
        return figures[0] if len(figures) == 1 else min(figures, key=self._rank)

    def _rank(self, figure: Figure) -> tuple[bool, int, bool]:
        basis = figure.label.basis
        unusable = basis in ("ar", "ad") and basis not in self.water
        return unusable, (*BASES, "").index(basis), bool(figure.label.with_water)

    def _basis(self, part: str) -> str:
        return self._best(part).label.basis if part in self.figures else ""

    def _assign(self, parts: Iterable[str], basis: str) -> list[str]:
        """Give a basis to those of some parts that have none, and list them."""
        bare = [part for part in parts if part in self.figures and not self._basis(part)]
        for part in bare:
            self.figures[part] = [
                Figure(value, label._replace(basis=basis, inherited=True)) for value, label in self.figures[part]
            ]
        return bare

    def _dry_mass(self, basis: str) -> float:
        """Give the kg of dry fuel in one kg on a basis."""
        if basis in ("dry", "daf"):
            return 1.0 if basis == "dry" else 100 / (100 - self.ash)
        if basis not in self.water:
            which = "as received" if basis == "ar" else "air-dried"
            raise InputError(f"its figures are {which}, but that moisture is not given; add 'Moisture ({basis})'")
        return 1 - self.water[basis]

    def _read_moisture(self) -> None:
        found: dict[str, list[float]] = {"ar": [], "ad": [], "": [], "doubtful": []}
        for part in MOISTURES:
            for value, label in self.figures.get(part, ()):
                if part == "solids":
                    found["ar"] += [100 - value] if value < 100 or not label.inherited else []
                elif label.basis == "dry" and not label.inherited:
                    found["doubtful" if len(self.figures[part]) > 1 else "ar"].append(100 * value / (100 + value))
                elif part != "moisture":
                    found["ar" if part == "total_moisture" else "ad"].append(value)
                elif label.basis in ("dry", "daf"):
                    found["doubtful"] += [value] if value else []
                else:
                    found[label.basis].append(value)
        air_dried = any(self._basis(part) == "ad" for part in self.figures if part not in MOISTURES)
        if found[""] and air_dried and not found["ad"]:
            found["ad"] = found.pop("")
            self.notes.inferences.append("its moisture was taken as that of the air-dried sample.")
        found["ar"] += found.get("", [])
        if found["doubtful"] and not found["ar"]:
            found["ar"] = found["doubtful"]
            self.notes.conventions.append("its moisture stands among dry figures, and was read as % of the wet mass.")
        carbon = {label.basis: value for value, label in self.figures.get("C", ())}
        for basis in ("ar", "ad"):
            if not found[basis] and 0 < carbon.get(basis, 0) <= carbon.get("dry", 0):
                found[basis] = [100 * (1 - carbon[basis] / carbon["dry"])]
                self.notes.inferences.append(f"its moisture on {basis!r} is not given, and was found from its C.")
            if values := found[basis]:
                if values[0] >= 100:
                    raise InputError(f"its moisture is {values[0]:g} %; if that is of the dry mass, head it '(% db)'")
                if max(values) - min(values) > _ROUNDING:
                    self.notes.inferences.append(f"it has several moistures; {values[0]:.4g} % was used.")
                self.water[basis] = values[0] / 100

    def _delivered_moisture(self) -> float:
        if "ar" not in self.water:
            taken = "that of the air-dried sample was used" if self.water else "it was taken as dry"
            self.notes.conventions.append(f"its moisture as received is not given, so {taken}.")
        return self.water.get("ar", self.water.get("ad", 0.0))

    def _settle_bases(self, has_ultimate: bool) -> None:
        """Give every part of the two analyses a basis: from the sums, or else from the parts beside it."""
        for group in (ELEMENTS, PROXIMATE):
            beside = next(filter(None, map(self._basis, group)), "")
            if beside and (bare := self._assign(group, beside)):
                self._assumed(bare, beside)
        summed = [group for group in (PROXIMATE, ELEMENTS) if self._is_complete(group)]
        for group in summed:
            self._infer(group, essential=group is ELEMENTS or not has_ultimate)
        lead = self._basis("C" if has_ultimate else next(part for part in PROXIMATE if part in self.figures))
        if not lead:
            reason = "with O by difference" if has_ultimate else "with fixed carbon by difference"
            raise UnknownBasisError(f"its basis is not stated, and {reason} the sums cannot show it")
        beside = self._basis("volatile_matter") or self._basis("ash") or lead
        for parts, basis in ((PROXIMATE, beside), (["ash"], "dry" if beside == "daf" else beside)):
            if bare := self._assign(parts, basis):
                self._assumed(bare, basis)

    def _assumed(self, parts: list[str], basis: str) -> None:
        names = ", ".join(map(spoken, parts))
        self.notes.inferences.append(f"no basis is stated for {names}; {basis!r} was taken from the other figures.")

    def _is_complete(self, group: tuple[str, ...]) -> bool:
        return all(part in self.figures for part in group[:3])

    def _total(self, group: tuple[str, ...], basis: str) -> float:
        """Sum an analysis as if on a basis, with the ash and moisture that the basis counts."""
        # A trace element on a basis of its own is too small to tell the bases apart.
        total = sum(self._best(part).value for part in group if part in self.figures)
        if basis != "daf" and "ash" in self.figures:
            stated = self._basis("ash") or basis
            scale = 1 if stated == basis else self._dry_mass(basis) / self._dry_mass(stated)
            total += self._best("ash").value * scale
        return total + 100 * self.water.get(basis, 0)

    def _infer(self, group: tuple[str, ...], essential: bool) -> None:
        if self._basis(group[0]):
            return
        totals = {basis: self._total(group, basis) for basis in ("dry", "daf", *self.water)}
        gaps = {basis: abs(total - 100) for basis, total in totals.items()}
        best = min(gaps, key=gaps.__getitem__)
        fitting = [basis for basis in gaps if gaps[basis] <= max(QUIET_GAP, 2 * gaps[best])]
        rivals = [basis for basis in fitting if abs(totals[basis] - totals[best]) > 100 * _SAME_READING]
        kind = "ultimate" if group is ELEMENTS else "proximate"
        # As received with the moisture's H and O in it, an analysis sums just as a dry one does.
        wet = self._basis("ash")
        if group is ELEMENTS and best == "dry" and wet in self.water and self._best("ash").label.inherited:
            unscaled = self._total(group, wet) - 100 * self.water[wet]
            rivals += [wet] if abs(unscaled - 100) <= QUIET_GAP < 100 * self.water[wet] else []
        if gaps[best] <= LARGEST_GAP and not rivals:
            self._assign(group if best == "daf" else (*group, "ash"), best)
            self.notes.inferences.append(
                f"the basis of its {kind} analysis is not stated; {best!r} was inferred, on which it sums to 100 %."
            )
        elif essential:
            sums = ", ".join(f"{total:.4g} % as {basis!r}" for basis, total in totals.items())
            raise UnknownBasisError(f"its basis is not stated, and the sums do not settle it ({sums})")

    def _read_ash(self) -> None:
        stated = [figure for figure in self.figures.get("ash", ()) if figure.label.basis != "daf"]
        if not stated and (beside_daf := [figure for figure in self.figures.get("ash", ()) if figure.value]):
            stated = [Figure(value, label._replace(basis="dry")) for value, label in beside_daf]
            self.notes.conventions.append("its ash stands among ash-free figures, and was read as on the dry basis.")
        if stated:
            self.figures["ash"] = stated
            self.ash = self._dry("ash")
        elif self._is_complete(PROXIMATE) and self._basis(PROXIMATE[0]) == self._basis(PROXIMATE[1]) != "daf":
            self.ash = max(100 - sum(map(self._dry, PROXIMATE)), 0.0)  # a sum over 100 is reported with the analysis
            self.notes.conventions.append("its ash is not given, and was taken by difference.")
        else:
            self.notes.inferences.append("its ash is not given, and was taken as 0.")
        if self.ash >= 100:
            raise InputError(f"its ash is {self.ash:.4g} % of the dry mass, leaving nothing to burn")

    def _converted(self, figure: Figure) -> float:
        value, label = figure
        if label.part in _IN_WATER and (self.with_water if label.with_water is None else label.with_water):
            value -= 100 * self.water.get(label.basis, 0) * _IN_WATER[label.part]
        if label.part == "lhv":
            value += combustion.LATENT_HEAT * self.water.get(label.basis, 0)
        return value / self._dry_mass(label.basis)

    def _dry(self, part: str) -> float:
        """Give a part on the dry basis, and check it against any other statement of it."""
        best = self._best(part)
        value = self._converted(best)
        for other in self.figures[part]:
            basis = other.label.basis
            if other is best or not (basis in self.water or basis in ("dry", "daf")):
                continue
            readings = [self._converted(other)]
            if part in _IN_WATER and other.label.with_water is None:
                readings.append(self._converted(Figure(other.value, other.label._replace(with_water=True))))
            if min(abs(each - value) for each in readings) > _DISAGREEMENT * value + _ROUNDING / self._dry_mass(basis):
                used = f"its {spoken(part)} on {best.label.basis!r} was used"
                self.notes.inferences.append(f"{used}, but another value, on {basis!r}, does not agree with it.")
        return value

    def _gap(self, group: Iterable[str]) -> float:
        return 100 - self.ash - sum(self._converted(self._best(part)) for part in group if part in self.figures)

    def _ultimate(self) -> dict[str, float]:
        basis = self._basis("H")
        if self.water.get(basis):
            self._settle_water(basis)
        elements = {part: self._dry(part) for part in ELEMENTS if part in self.figures}
        if min(elements.values()) < 0:
            raise InputError("it has less H or O than its moisture holds. Check the basis")
        gap = 100 - self.ash - sum(elements.values())
        if "O" not in elements:
            self.notes.conventions.append("O was taken by difference.")
        elif abs(gap + elements.get("Cl", 0)) < QUIET_GAP < -gap <= elements["O"]:
            elements["O"] += gap
            self.notes.conventions.append("its O is by difference without the Cl, which was taken from it.")
            return elements
        if gap < -LARGEST_GAP or (gap > LARGEST_GAP and "O" in elements):
            raise InputError(self._misfit(gap, elements))
        return elements

    def _misfit(self, gap: float, elements: Mapping[str, float]) -> str:
        basis = self._basis("C")
        totals = {other: self._total(ELEMENTS, other) for other in ("dry", "daf", *self.water) if other != basis}
        fits = [other for other, total in totals.items() if abs(total - 100) <= QUIET_GAP and "O" in elements]
        remedy = f"It would fit {fits[0]!r}" if fits else "Check the figures, their units and their basis"
        return f"its ultimate analysis sums to {100 - gap * self._dry_mass(basis):.4g} % on {basis!r}. {remedy}"

    def _settle_water(self, basis: str) -> None:
        """Decide whether H and O on a moist basis include the moisture's own, unless their headings say."""
        stated = self._best("H").label.with_water
        if "O" not in self.figures:
            if stated is None:
                self.notes.inferences.append(
                    f"its H on {basis!r} was taken to exclude the moisture's. If not, head it 'H (incl. moisture)'."
                )
            return
        without = abs(self._gap(ELEMENTS))
        self.with_water = True
        self.with_water = abs(self._gap(ELEMENTS)) < without and without > QUIET_GAP
        if self.with_water and stated is None:
            self.notes.inferences.append(
                f"on {basis!r} it sums to 100 % without the moisture, so H and O were taken to include the moisture's. "
                "If the figures are dry, correct their basis."
            )

    def _proximate(self) -> dict[str, float]:
        given = {part: self._dry(part) for part in PROXIMATE if part in self.figures}
        gap = 100 - self.ash - sum(given.values())
        if gap < -LARGEST_GAP or (gap > LARGEST_GAP and len(given) == len(PROXIMATE)):
            self.notes.inferences.append(f"its proximate analysis sums to {100 - gap:.4g} % dry, and was left out.")
            return {}
        return given

    def _heat(self, estimate: float) -> dict[str, Measured]:
        """Give the dry heating value, preferring a gross one. `estimate` is the dry HHV that the analysis suggests."""
        part = next((part for part in ("hhv", "cv", "lhv") if part in self.figures), None)
        if part is None:
            return {}
        if part == "cv":
            self.notes.conventions.append("its calorific value was read as gross. If it is net, head it 'NCV'.")
        if part == "lhv" and "H" in self.figures:
            estimate -= combustion.LATENT_HEAT * self._converted(self._best("H")) / 100 / _IN_WATER["H"]
        assumed = not self._basis(part)
        lead = self._basis("C") or self._basis("volatile_matter") or self._basis("fixed_carbon")
        self._assign([part], lead)
        self.figures[part] = [self._with_unit(figure, estimate) for figure in self.figures[part]]
        if assumed:
            self._check_assumed_heat(self._best(part), estimate)
            self._assumed([part], lead)
        value = self._dry(part)
        if estimate > 0 and not 1 / _WRONG_UNIT < value / estimate < _WRONG_UNIT:
            raise InputError(
                f"its {spoken(part)} is {value / 1e6:.4g} MJ/kg dry, where its analysis suggests {estimate / 1e6:.3g}. "
                "Check its unit, its basis and its decimal mark"
            )
        return {"lhv" if part == "lhv" else "hhv": Measured(value, "J/kg")}

    def _with_unit(self, figure: Figure, estimate: float) -> Figure:
        value, label = figure
        if label.unit or not label.basis:
            return figure
        options = {unit: Figure(value * size, label._replace(unit=unit)) for unit, size in JOULES_PER_KG_IN.items()}
        misses = {unit: abs(self._converted(option) - estimate) for unit, option in options.items()}
        # kWh/t is rare, and too near kcal/kg to tell apart. The others differ by 1.8 times or more.
        unit = min((unit for unit in misses if unit != "kWh/t"), key=misses.__getitem__)
        if misses[unit] > 2 * SUSPECT_HHV * estimate:
            raise InputError(f"its {spoken(label.part)} of {value:g} has no unit, and none fits. Head it with its unit")
        self.notes.inferences.append(f"its {spoken(label.part)} has no unit; {unit} fits the analysis, and was used.")
        return options[unit]

    def _check_assumed_heat(self, figure: Figure, estimate: float) -> None:
        """Refuse a heating value of no stated basis that suits another basis far better than that of the analysis."""
        value, label = figure
        misses = {
            basis: abs(self._converted(Figure(value, label._replace(basis=basis))) - estimate)
            for basis in ("dry", "daf", *self.water)
        }
        best = min(misses, key=misses.__getitem__)
        # On a sheet that mixes bases, the analysis is a weaker guide.
        mixed = {self._basis(part) for part in ("ash", *PROXIMATE)} & {"ar", "ad"} - {label.basis}
        if misses[best] < _CLOSE_TO_ESTIMATE * estimate < misses[label.basis] / (1 if mixed else 2):
            raise UnknownBasisError(
                f"the basis of its {spoken(label.part)} is not stated, and it suits {best!r} while the analysis is "
                f"on {label.basis!r}"
            )

    def _check_lhv(self, fuel: Fuel) -> None:
        if sum(part in self.figures for part in HEATS) > 1 and self._basis("lhv") in ("dry", "daf", *self.water):
            figure = self._best("lhv")
            follows = fuel.lhv("dry").m * 1e6
            if figure.label.unit and abs(self._converted(figure) - follows) > _DISAGREEMENT * follows:
                self.notes.inferences.append("its HHV was used, but its LHV does not agree with it.")
