"""Runs the real command as a server on a free loopback port."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager

WEIGHPOINT = [sys.executable, "-m", "app"]


@contextmanager
def serving(*arguments, cwd=None, **environment):
    """Yields the address that it prints."""
    with running(*arguments, cwd=cwd, **environment) as (address, _):
        yield address


@contextmanager
def running(*arguments, cwd=None, command=WEIGHPOINT, stderr=None, **environment):
    """Yields the address and the process, with the rest of its output still to read.

    It leads a process group of its own, with its workers.
    """
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen(
        [*command, *arguments, "--port", str(port)],
        cwd=cwd,
        env=os.environ | {"WEIGHPOINT_TILE_URL": "none"} | environment,
        stdout=subprocess.PIPE,
        stderr=stderr,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith(f"http://127.0.0.1:{port}/")
            yield address, process
        finally:
            process.terminate()
