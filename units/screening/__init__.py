"""Screening units, built on the regressions of Bridgwater, Toft and Brammer (2002).

Their streams are LHV flows, with no composition.
"""
