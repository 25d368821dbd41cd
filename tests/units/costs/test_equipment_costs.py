"""The cost items after Rutherford (2006), against its formulas worked by hand."""

import math

import pytest

from flowsheet import Economics, Flowsheet, Fuel, InputError
from units import (
    DualBedCost,
    ExchangerCost,
    FeedHandlingCost,
    FeedSupplyCost,
    FuelSource,
    GasBoilerCost,
    GasTurbineCost,
    OwnUseCredit,
    PumpCost,
    RotaryDryerCost,
    SparkEngineCost,
    StackCost,
    SteamGeneratorCost,
    SteamTurbineCost,
)

# 1 kg/s of it, dry, is 20 MW.
WOOD = Fuel(C=51.2, H=6.1, O=42.3, ash=0.4, basis="dry", moisture="50 %", lhv="20 MJ/kg")
TONNES = 3.6 * 7884
GASIFIER = DualBedCost(
    feed="wet.outlet", gas="4 m3/s", recycled_gas="0.712389 m3/s", flue_gas="5.497787 m3/s", air="2 m3/s"
)


def costed(item, dry_flow=1, availability=0.9):
    sheet = Flowsheet("costs")
    sheet.add("wet", FuelSource(fuel=WOOD, flow=f"{dry_flow} kg_dry/s"))
    sheet.add("dried", FuelSource(fuel=WOOD, flow=f"{dry_flow} kg_dry/s", moisture="20 %"))
    sheet.add("economics", Economics(currency="NZD", year=2005, availability=availability))
    sheet.add("item", item)
    return sheet.solve()


def gasifier_by_hand():
    """The bed is 2 m by 4.8 m inside, and the riser 1 m by 6.8 m."""
    total = 2 * 12000 * 2**0.7 + 771 * 2 + 2400 + 2330 * (4.712389**0.912 + 5.497787**0.912)
    for D, H in ((2, 4.8), (1, 6.8)):
        hot, cold = (math.pi / 4 * ((D + outer) ** 2 - (D + inner) ** 2) * H for inner, outer in ((0, 0.2), (0.2, 0.5)))
        total += 48 / 25 * 2200 * hot + 28 / 15 * 900 * cold
        total += (3952 * (D + 0.5) + 965) * H ** (0.9749 - 0.0518 * (D + 0.5))
    return 6.405 * total


@pytest.mark.parametrize(
    ("item", "installed"),
    [
        (FeedHandlingCost(feed="3340 kg_dry/h"), 448300 * 10**0.577),
        # 0.75 kg/s of water is 1.9425 MW, at a mean moisture of 0.625 kg/kg.
        (RotaryDryerCost(wet="wet.outlet", dried="dried.outlet"), 15739 * (13.333 * 1.9425 * 12.71936 + 93.2) ** 0.863),
        (RotaryDryerCost(wet="dried.outlet", dried="dried.outlet"), 0),
        (GASIFIER, gasifier_by_hand()),
        (GASIFIER.replace(method="short"), 33596 * 20 + 487949),
        (SparkEngineCost(gross_power="4790 kW"), 7059023),
        (SparkEngineCost(gross_power="300 kW", rate="by_size"), 2 * 2446 * 300),
        (SparkEngineCost(gross_power="1 MW", rate="by_size"), 2 * 1614e3),
        (SparkEngineCost(gross_power="2 MW", rate="by_size"), 2 * 2036e3),
        (GasTurbineCost(gross_power="10 MW"), 3.5 * 1.2 * 7281 * 1e4**0.7284),
        (SteamTurbineCost(gross_power="1 MW"), 3.5 * 8522 * 1e3**0.4524),
        # From 20 K to 10 K, the log mean is 14.427 K.
        (
            SteamTurbineCost(gross_power="1 MW", condenser_duty="4 MW"),
            3.5 * 8522 * 1e3**0.4524 + 3.4565 * 1540 * (4e6 / 852 / 14.427) ** 0.566,
        ),
        (SteamGeneratorCost(steam="10 t/h"), 11678 * 1e4**0.81),
        (GasBoilerCost(duty="1 MW", standby_duty="10 MW"), 3.12 * 532 * 1e4**0.805),
        (GasBoilerCost(duty="0 MW"), 0),
        (ExchangerCost(conductance="7800 W/K"), 3.4565 * 1540 * 100**0.566),
        (ExchangerCost(conductance="5700 W/K", U="57 W/m^2/K", kind="gas_to_gas"), 3.4565 * 4675 * 100**0.3992),
        (PumpCost(flow="10 t/h"), 3.5 * 2990),
        (StackCost(flue_gas=f"{15 * math.pi} m3/s", flared="10 MW"), 1.3 * 41867 * 2**2.0369 + 2599 * 10**0.8709),
    ],
    ids=lambda value: type(value).__name__,
)
def test_capital(item, installed):
    result = costed(item)
    assert result["item.capital"].magnitude == pytest.approx(1.298 * installed, rel=1e-5)
    assert result.warnings == []


@pytest.mark.parametrize(
    ("item", "what"),
    [
        (FeedHandlingCost(feed="1 odt/h"), "feed handling"),
        (SparkEngineCost(gross_power="500 kW"), "engine"),
        (GASIFIER.replace(gas="120 m3/s"), "casing"),
    ],
)
def test_a_size_outside_the_range_warns(item, what):
    (warning,) = costed(item).warnings
    assert f"the cost of the {what} is extrapolated" in warning


def test_a_condenser_colder_than_its_cooling_water_is_refused():
    with pytest.raises(InputError, match="cannot warm the cooling water to 40 degC"):
        costed(SteamTurbineCost(gross_power="1 MW", condenser_duty="4 MW", condenser_T="35 degC"))


@pytest.mark.parametrize(("megawatts", "per_gj"), [(0, 0), (15, 0), (35, 0.5), (50, 1), (137.5, 2.5)])
def test_the_average_supply_curve(megawatts, per_gj):
    result = costed(FeedSupplyCost(feed="wet.outlet"), megawatts / 20)
    assert result["item.annual_cost"].magnitude == pytest.approx(per_gj * megawatts * TONNES, rel=1e-5)


def test_the_curve_is_of_wood_a_year_and_has_an_end():
    half_time = costed(FeedSupplyCost(feed="wet.outlet"), 5, availability=0.45)
    assert half_time["item.annual_cost"].magnitude == pytest.approx(50 * TONNES, rel=1e-5)
    with pytest.raises(InputError, match="needs 312,206 odt a year, 28,382 more than the 283,824"):
        costed(FeedSupplyCost(feed="wet.outlet"), 11)


def test_steps_are_bought_cheapest_first_whatever_their_basis():
    # Per dry tonne these are 60, 52.7 (17.558 GJ as delivered) and 55.
    steps = "50000 odt at 30 NZD/t, 10000 odt at 3 NZD/GJ, 8000 odt at 55 NZD/odt"
    expected = 10000 * 3 * 17.558 + 8000 * 55 + (TONNES - 18000) * 60
    result = costed(FeedSupplyCost(feed="wet.outlet", supply=steps))
    assert result["item.annual_cost"].magnitude == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ("cheap", "give pairs"),
        ([], "give pairs"),
        (5, "give pairs"),
        ([(1000, "3 NZD/GJ")], "odt"),
        ([("1000 odt", 3)], "no currency"),
        ([("-1 odt", "3 NZD/GJ")], "negative"),
    ],
)
def test_bad_steps_are_refused(steps, message):
    with pytest.raises(InputError, match=f"FeedSupplyCost, supply: .*{message}"):
        FeedSupplyCost(feed="wet.outlet", supply=steps)


@pytest.mark.parametrize(("made", "used"), [(1000, 1000), (9000, 4790)])
def test_the_premium_is_paid_on_what_the_site_can_use(made, used):
    result = costed(OwnUseCredit(power=f"{made} kW", demand="4790 kW"))
    assert result["item.annual_cost"].magnitude == pytest.approx(-0.0164 * used * 7884)
