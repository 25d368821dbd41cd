"""The tables of a solved plant, of a comparison of plants and of a fuel.

Most functions here take a `SolvedPlant` and return a `Table` of unrounded SI floats; the formats convert and round
them. `plant.TABLES` lists the tables that `Result.table` offers.
"""
