"""The costs that every plant fed with chips has."""

from flowsheet import Economics, Flowsheet
from units import FeedCost, PretreatmentCost


def add_feed_costs(
    plant: Flowsheet, availability: float, *, grinding: str | float = 0.0, site: str | None = None
) -> None:
    """Add the economics, and the costs of a plant's `feed` up to and including its `dryer`."""
    plant.add("economics", Economics(availability=availability))
    plant.add("feed_cost", FeedCost(feed="feed.outlet"), site=site)
    pretreatment = PretreatmentCost(feed="dryer.outlet.dry_flow", evaporation="dryer.evaporation", grinding=grinding)
    plant.add("pretreatment_cost", pretreatment, site=site)
