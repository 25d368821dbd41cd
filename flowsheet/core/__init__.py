"""What the author of a unit, a composite or a cost item needs: streams, ports, parameters and base classes."""

from flowsheet.core.assembly import Assembly, Composite
from flowsheet.core.cost_item import Capital, CostItem, Product, Running, Staff, size, stream
from flowsheet.core.exchange import Exchange, Side
from flowsheet.core.parameters import Parameter, choice, composition, flag, fuel, number, whole
from flowsheet.core.ports import Figure, Inlet, Outlet
from flowsheet.core.prices import Price, price
from flowsheet.core.streams import Energy, Heat, Stream, Work
from flowsheet.core.unit import Outcome, Unit, Violation
from flowsheet.quantities import Measured, show
from flowsheet.thermo.matter import Matter

__all__ = [
    "Assembly",
    "Capital",
    "Composite",
    "CostItem",
    "Energy",
    "Exchange",
    "Figure",
    "Heat",
    "Inlet",
    "Matter",
    "Measured",
    "Outcome",
    "Outlet",
    "Parameter",
    "Price",
    "Product",
    "Running",
    "Side",
    "Staff",
    "Stream",
    "Unit",
    "Violation",
    "Work",
    "choice",
    "composition",
    "flag",
    "fuel",
    "number",
    "price",
    "show",
    "size",
    "stream",
    "whole",
]
