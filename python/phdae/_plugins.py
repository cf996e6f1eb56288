"""What a model or a method in a .so file needs from the process."""
from __future__ import annotations

import ctypes
import os


def share_library() -> None:
    """Shows the functions phdae_*, and nothing else, to plugins that were not linked with the library."""
    ctypes.CDLL("libphdae-python.so", os.RTLD_GLOBAL | os.RTLD_NOLOAD)
