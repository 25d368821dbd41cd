import pickle

import pytest

from flowsheet import Flowsheet, InputError
from flowsheet.core import CostItem, Product, Running, price
from tests.economics.tiny import KitCost, solved, station
from units import AirSource, CharCredit, HeatCredit

# 1.0859 EUR/USD and an index of 394.1 in 2000; 0.9251 and 797.9 in 2023.
FROM_2000 = 797.9 / 394.1 * 0.9251 / 1.0859
REALISTIC = {
    "economics.interest": 0.1,
    "economics.inflation": 0.03,
    "economics.tax_rate": 0.3,
    "economics.feed_escalation": 0.02,
    "economics.sale_escalation": -0.01,
}


def yearly(result, table):
    return result.table(table)["Yearly [kEUR/yr]"].to_dict()


def test_costs_by_hand():
    result = solved()
    centres = {"feed": 144, "capital": 100, "labour": 60, "overheads": 25, "maintenance": 25, "total": 354}
    assert yearly(result, "centres") == pytest.approx(centres)
    assert yearly(result, "steps") == pytest.approx({"feed": 144, "generation": 210, "total": 354})
    assert result.to_dict()["summary"]["electricity_cost"] == {"value": pytest.approx(0.0708), "unit": "EUR/kWh"}
    assert result["economics.npv"].magnitude == pytest.approx(-1e6 + 10 * (500e3 - 254e3))
    assert result["economics.payback"].magnitude == pytest.approx(1000 / 246)
    assert result["economics.break_even_sale_price"].magnitude == pytest.approx(0.0708)


@pytest.mark.parametrize(
    ("price", "cost"),
    [("40 EUR/odt", 144), ("2 EUR/GJ", 144), ("-10 EUR/t", -72), ("20 EUR2000/t", 144 * FROM_2000)],
)
def test_feed_prices(price, cost):
    assert yearly(solved({"economics.feed_price": price}), "centres")["feed"] == pytest.approx(cost)


def test_another_currency_changes_only_the_scale():
    result = solved({"economics.currency": "USD"})
    assert result["electricity_cost"].to("USD/kWh").magnitude == pytest.approx(0.0708 / 0.9251)
    assert result.money("capital_cost").to("EUR", 2023).amount == pytest.approx(1e6)


def test_learning_and_range():
    assert solved({"economics.plant_number": 4})["capital_cost"].magnitude == pytest.approx(0.64e6)
    (warning,) = solved({"net_power": "16 MW"}).warnings
    assert warning.startswith("kit: the cost of the kit is extrapolated")
    assert "2025 is an estimate" in solved({"economics.year": 2025}).warnings[0]


def test_credits():
    plant = station()
    plant.add("heat", HeatCredit(heat="1 MW"))
    plant.add("char", CharCredit(char="0.1 t/h"))
    plant.set({"economics.heat_price": "10 EUR/MWh", "economics.char_price": "-8 EUR/t"})
    result = plant.solve()
    assert yearly(result, "centres")["credits"] == pytest.approx(-50 + 4)
    assert result.table("cash_flow").loc["1", "Credits [kEUR]"] == pytest.approx(46)


@pytest.mark.parametrize("money", ["nominal", "real"])
def test_npv_is_the_sum_of_the_table(money):
    result = solved({**REALISTIC, "economics.cash_flow": money})
    table, npv = result.table("cash_flow"), result["economics.npv"].to("kEUR").magnitude
    discount = 1.1 if money == "nominal" else 1.1 / 1.03
    assert table["Present value [kEUR]"].sum() == pytest.approx(npv)
    assert sum(net / discount**year for year, net in enumerate(table["Net [kEUR]"])) == pytest.approx(npv)
    assert list(table.loc[:, :"Tax [kEUR]"].sum(axis=1)) == pytest.approx(list(table["Net [kEUR]"]))


@pytest.mark.parametrize("feed", ["20 EUR/t", "0 EUR/odt", "-1 GBP2000/GJ"])
@pytest.mark.parametrize("price", ["sale_price", "feed_price"])
def test_npv_is_zero_at_each_break_even_price(price, feed):
    settings = {**REALISTIC, "economics.feed_price": feed, "feed_cost.cost_factor": 1.2}
    even = solved(settings)[f"economics.break_even_{price}"]
    assert solved({**settings, f"economics.{price}": even})["economics.npv"].magnitude == pytest.approx(0, abs=1e-3)


def test_no_irr_and_no_payback_are_said():
    result = solved({"economics.sale_price": "0.01 EUR/kWh"})
    assert "There is no IRR" in str(result)
    assert "does not pay back in its 10 years" in str(result)
    assert "economics.irr" not in result


def test_a_costed_result_pickles():
    result = solved(REALISTIC)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_dict(), str(copy)) == (result.to_dict(), str(result))
    assert copy.table("cash_flow").equals(result.table("cash_flow"))


@pytest.mark.parametrize(
    ("target", "value", "vary"),
    [("electricity_cost", "0.1 EUR/kWh", "generator.efficiency"), ("net_power", "1 MW", "economics.interest")],
)
def test_a_specification_on_costs_points_to_break_even(target, value, vary):
    with pytest.raises(InputError, match=r"studies\.break_even"):
        station().specify(target, value, vary=vary)


def item(charge):
    return type("Odd", (CostItem,), {"charges": lambda self, economics, hours: [charge(economics)]})()


@pytest.mark.parametrize(
    ("odd", "message"),
    [
        (item(lambda terms: Running("capital", terms.salary, 1)), "yield Capital instead"),
        (item(lambda terms: Running("labor", terms.salary, 1)), "Did you mean 'labour'"),
        (item(lambda terms: Running("labour", 5.0, 1)), "declared price"),
        (item(lambda terms: Running("labour", terms.salary, float("nan"))), "finite quantity"),
        (item(lambda terms: 1 / 0), "ZeroDivisionError"),
        (KitCost(power="generator.powr"), "Did you mean 'power'"),
        (KitCost(power="feed.outlet.mass_flow"), "wrong dimension"),
        (KitCost(power="capital_cost"), "not costed yet"),
    ],
)
def test_a_faulty_item_is_named(odd, message):
    plant = station()
    plant.add("odd", odd)
    with pytest.raises(InputError, match=f"odd.*{message}"):
        plant.solve()


def test_a_price_of_an_unknown_year_is_named():
    with pytest.raises(InputError, match=r"economics.*feed_price: There is no .* for 1900"):
        solved({"economics.feed_price": "1 EUR1900/t"})


def test_items_need_economics():
    plant = Flowsheet()
    plant.add("feed", AirSource(flow="1 kg/s"))
    plant.add("kit", KitCost(power="1 MW"))
    with pytest.raises(InputError, match="kit needs the plant's one Economics"):
        plant.solve()


def test_an_escalating_cost_counts_at_its_mean_over_the_life():
    result = solved({"economics.life": 2, "economics.feed_escalation": 0.1})
    assert yearly(result, "centres")["feed"] == pytest.approx(144 * (1.1 + 1.21) / 2)
    assert result["economics.npv"].magnitude == pytest.approx(-1e6 + 2 * (500e3 - 110e3) - 144e3 * (1.1 + 1.21))


def test_a_discount_rate_moves_the_npv_but_not_the_cost():
    result = solved({"economics.life": 1, "economics.discount_rate": 0.25})
    assert result["economics.npv"].magnitude == pytest.approx(-1e6 + 246e3 / 1.25)
    assert result["economics.charge_rate"].magnitude == pytest.approx(1)


class GasSales(CostItem):
    gas_price = price("GJ", "Gas sold", "10 EUR/GJ")

    def charges(self, economics, hours):
        yield Product(self.gas_price, 2 * hours)


def test_a_product_is_sold_in_the_cash_flow_and_bears_the_costs():
    plant = station()
    plant.add("gas", GasSales())
    result = plant.solve()
    assert result["economics.product_cost"].m_as("EUR/GJ") == pytest.approx(35.4)
    assert result["economics.npv"].magnitude == pytest.approx(-1e6 + 10 * (600e3 - 254e3))
    assert result["economics.break_even_product_price"].m_as("EUR/GJ") == pytest.approx(-14.6)


@pytest.mark.parametrize(("escalation", "growth"), [(0, 1), (0.1, 1.7531167)])  # the mean of 1.1^n over 10 years
def test_profit_is_sales_less_annual_cost(escalation, growth):
    result = solved({"economics.sale_escalation": escalation})
    assert result["economics.annual_profit"].magnitude == pytest.approx(500e3 * growth - 354e3)
