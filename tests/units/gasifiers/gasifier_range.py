"""The range over which a gasifier must work, or refuse with a physical reason."""

from hypothesis import strategies as st

from flowsheet import Fuel
from flowsheet.errors import SolveError
from tests.support import assert_closes, rig
from units import AirSource, FuelSource, WaterSource

WOOD = Fuel(C=50, H=6, O=44, ash=1, basis="daf", moisture="10 %", hhv="19.95 MJ/kg")
ANALYSES = [
    {"C": 50, "H": 6, "O": 44},
    {"C": 47, "H": 6, "O": 44, "N": 1.5, "S": 0.5, "Cl": 1},
    {"C": 82, "H": 5, "O": 9, "N": 1.5, "S": 2.5},
    {"C": 85.7, "H": 14.3, "O": 0},
]


def between(low, high):
    return st.sampled_from([low, high]) | st.floats(low + 1e-3, high)


AIR = between(0.0, 0.6)
FEEDS = st.fixed_dictionaries(
    {
        "fuel": st.builds(
            lambda analysis, ash, moisture: Fuel(**analysis, ash=ash, basis="daf", moisture=f"{moisture} %"),
            st.sampled_from(ANALYSES),
            between(0.0, 40.0),
            between(0.0, 60.0),
        ),
        "P": between(1.0, 30.0).map("{} bar".format),
        "flow": st.sampled_from(["1 kg/s", "1 kg/h", "0 kg/s"]),
    }
)


def solve(gasifier, fuel=WOOD, P="1 atm", flow="1 kg/s", air_T="25 degC"):
    sources = {"fuel": FuelSource(fuel=fuel, flow=flow, P=P), "air": AirSource(P=P, T=air_T)}
    if getattr(gasifier, "steam_ratio", None) is not None:
        sources["steam"] = WaterSource(T="400 degC", P=P)
    result = rig(gasifier, **sources).solve()
    assert_closes(result)
    return result


def refusal(gasifier, **feed):
    """Give the reason for refusing a feed, or nothing if it is gasified and every balance closes."""
    try:
        solve(gasifier, **feed)
    except SolveError as error:
        return str(error)
    return ""


def warns(result, words):
    return any(words in warning for warning in result.warnings)
