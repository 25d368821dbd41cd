"""Storage and haulage, which join sites. Their contents cool to the surroundings, so no heat passes between sites."""

from collections.abc import Iterator

from flowsheet.core import Figure, Inlet, Outcome, Outlet, Parameter, Stream, Unit, Violation, number
from flowsheet.thermo.species import ATMOSPHERE

_DIESEL_LHV_PER_VOLUME = 36e9  # J/m3
_LITRES_PER_KM = 1e-6  # in m3/m
_SECONDS_PER_DAY = 86400
_MAX_GAS_FRACTION = 1e-3  # by mass


class _Store(Unit):
    """Base class of units that hold liquids or solids at 1 atm."""

    joins_sites = True
    inlet = Inlet("liquids or solids", many=True)
    outlet = Outlet("the same material, at 1 atm and no warmer than the surroundings", follows="inlet")

    T: Parameter[float] = number("K", "Temperature of the surroundings", "25 degC", bounds=(223.15, 373.15))

    def _outcome(self, stream: Stream, **figures: float) -> Outcome:
        """Return the outcome of letting a stream down to 1 atm and, if it is warmer, cooling it to `T`."""
        at_ambient_T = stream.with_temperature(self.T, ATMOSPHERE)
        uncooled = stream.with_pressure(ATMOSPHERE)
        outlet = uncooled if uncooled.energy_flow < at_ambient_T.energy_flow else at_ambient_T
        return Outcome(
            {"outlet": outlet},
            heat_loss=stream.energy_flow - outlet.energy_flow,
            figures=figures,
            notes=self._notes(stream),
        )

    def _notes(self, stream: Stream) -> Iterator[str]:
        gas_flow = stream.matter.only("gas", "tar").mass - stream.condensate
        if gas_flow > _MAX_GAS_FRACTION * stream.mass_flow:
            yield Violation(
                "it holds only liquids and solids, but gas or vapour arrives; condense or separate that first"
            )


class Tank(_Store):
    """An atmospheric storage tank, sized to hold its inflow for a given time.

    Warm contents cool to the surroundings. It refuses an inflow that is more than 0.1 % gas or vapour by mass.
    """

    storage_time: Parameter[float] = number(
        "s", "Storage capacity, as running time of the tank's site (assumed)", "7 d"
    )
    seasonal_time: Parameter[float] = number("s", "Extra capacity for stock between seasons, as running time", "0 h")
    density: Parameter[float] = number(
        "kg/m3", "Density of the liquid. The default is for pyrolysis liquid", "1220 kg/m3", bounds=(300, 3000)
    )

    volume = Figure("m3", "Tank volume needed")

    def run(self, inlet: tuple[Stream, ...]) -> Outcome:
        stream = Stream.mix(inlet)
        stored_mass = stream.mass_flow * (self.storage_time + self.seasonal_time)
        return self._outcome(stream, volume=stored_mass / self.density)


class Haulage(_Store):
    """Lorries that carry chips or liquid, and come back empty.

    A warm load cools to the surroundings, and one that is more than 0.1 % gas or vapour by mass is refused. The
    lorries' diesel is reported, but it burns on the road, so it is not in the plant's balances or its efficiency.
    """

    distance: Parameter[float] = number("m", "Road distance, one way", "50 km", bounds=(0, 2e7))
    payload: Parameter[float] = number("kg", "Load of one lorry (assumed)", "24 t", bounds=(100, 1e5))
    consumption: Parameter[float] = number(
        "L/km", "Diesel consumption of a lorry, as the mean of laden and empty (assumed)", "0.35 L/km"
    )

    loads = Figure("1/d", "Lorry loads per running day")
    diesel = Figure("W", "Diesel burnt by the lorries, as an LHV flow")

    def run(self, inlet: tuple[Stream, ...]) -> Outcome:
        stream = Stream.mix(inlet)
        loads_per_second = stream.mass_flow / self.payload
        distance_per_second = loads_per_second * 2 * self.distance
        diesel_volume_flow = distance_per_second * self.consumption * _LITRES_PER_KM
        return self._outcome(
            stream, loads=loads_per_second * _SECONDS_PER_DAY, diesel=diesel_volume_flow * _DIESEL_LHV_PER_VOLUME
        )
