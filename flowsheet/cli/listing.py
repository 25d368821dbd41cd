"""`flowsheet list`: the installed plants and units."""

from flowsheet.cli.output import display


def command() -> None:
    """List the installed plants and units."""
    from flowsheet.plant.catalogue import catalogue

    display(catalogue())
