"""Planners, their passwords and their sign-ins. Callers own the transaction."""
