"""A hand-built package in an address: the version's number, then a bit for each project."""

import base64
import zlib

import numpy as np

from app import limits
from app.compiling import Mask
from app.web.page_form import read_count


def packed_picks(version_number: int, picks: Mask) -> str:
    bits = zlib.compress(np.packbits(picks).tobytes().rstrip(b"\0"), 9, -zlib.MAX_WBITS)
    return f"{version_number}.{base64.urlsafe_b64encode(bits).decode().rstrip('=')}"


def unpacked_picks(text: str) -> tuple[int, list[int]] | None:
    """The version's number and the picked rows. None if the text is damaged."""
    number, _, digits = text.partition(".")
    reader = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        bits = reader.decompress(base64.urlsafe_b64decode(digits + "=="), limits.PROJECTS // 8 + 1)
    except (ValueError, zlib.error):
        return None
    version_number = read_count(number)
    if not (reader.eof and version_number):
        return None
    return version_number, np.flatnonzero(np.unpackbits(np.frombuffer(bits, np.uint8))).tolist()
