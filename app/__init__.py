"""Weighpoint: participatory capital programming."""
