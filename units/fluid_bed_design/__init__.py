"""Sizing of a bubbling fluid bed and its auxiliaries for a solved gasifier."""
