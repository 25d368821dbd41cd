"""A solved plant as plain data, with what is worked out after the solve: costs, heat exchange and exergy checks."""
