"""Programs, their immutable versions, and "weights in, package out"."""
