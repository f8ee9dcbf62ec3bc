"""What commands say on stderr."""

import sys
import threading

from app.solver import warm_up

# Loading from the cache takes less than this, so the note appears only for a real compile.
_PATIENCE_SECONDS = 2.0


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def warm_up_solver() -> None:
    message = "Compiling the solver. This takes about 15 seconds, the first time only..."
    timer = threading.Timer(_PATIENCE_SECONDS, note, [message])
    timer.start()
    try:
        warm_up()
    finally:
        timer.cancel()
