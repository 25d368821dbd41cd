"""Sizing of equipment from a solved plant."""
