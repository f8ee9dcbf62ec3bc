"""From stored responses to results, and both as files."""
