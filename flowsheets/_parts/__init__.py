"""Pieces that several plants share: parameters, sizing rules, process sections and costs."""
