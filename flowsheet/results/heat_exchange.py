"""The heat transfer of a solved plant, gathered from what its units declare."""

from typing import Any

from flowsheet.core.assembly import label
from flowsheet.core.exchange import Exchange
from flowsheet.core.unit import Unit
from flowsheet.errors import FlowsheetError, InputError
from flowsheet.network.snapshot import Snapshot
from flowsheet.results.solved import SolvedPlant

# In W. A smaller duty is only rounding in the enthalpies.
MIN_DUTY = 1e-3


def exchanges_of(solved: SolvedPlant) -> dict[str, list[Exchange]]:
    """Return, by unit name, each exchange that passes heat. A side's `points` are its line in a T-Q diagram.

    Both sides count their heat from the cold end, and a unit lists sections that lie in series from that end too.
    """
    snapshot = solved.snapshot
    by_unit = {name: _declared_exchanges(snapshot, name) for name in snapshot.outcomes}
    return {name: exchanges for name, exchanges in by_unit.items() if exchanges}


def _declared_exchanges(snapshot: Snapshot, name: str) -> list[Exchange]:
    unit = snapshot.equipment[name]
    assert isinstance(unit, Unit)
    inlets: dict[str, Any] = {}
    for port, inlet in unit.inlets.items():
        streams = tuple(map(snapshot.arriving, snapshot.network.feeds.get(f"{name}.{port}", ())))
        inlets[port] = streams if inlet.many else next(iter(streams), None)
    try:
        exchanges = unit.exchanges(inlets, snapshot.outcomes[name])
        return [exchange for exchange in exchanges if exchange.duty > MIN_DUTY]
    except FlowsheetError as error:
        raise InputError(f"{label(name, unit)}: {str(error).rstrip('.')}.") from error
    except Exception as error:
        raise InputError(
            f"{label(name, unit)}: its exchanges method must yield Exchanges, but gave {type(error).__name__}: {error}."
        ) from error
