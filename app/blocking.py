"""Lets code be tried on the event loop first, where it saves the trip to a thread."""

import asyncio


class WouldBlockError(Exception):
    """Run it again in a thread."""


def on_the_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def may_block() -> None:
    """Call before waiting for a database or a long solve."""
    if on_the_loop():
        raise WouldBlockError
