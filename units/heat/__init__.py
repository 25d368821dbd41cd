"""Heaters, coolers, heat exchangers and consumers of heat."""
