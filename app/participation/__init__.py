"""What participants submit."""
