"""Keep freed memory for the next batch.

Every batch asks for the same few megabytes again. Giving them back to the system in between costs
a tenth of a large run.
"""

import ctypes
import os
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def keep_freed_memory() -> None:
    """Call this before Arrow is imported, which reads its setting once."""
    os.environ.setdefault("MIMALLOC_PURGE_DELAY", "5000")
    if platform.libc_ver()[0] == "glibc":
        library = ctypes.CDLL(None)
        library.mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        library.mallopt(_M_TRIM_THRESHOLD, 128 << 20)
