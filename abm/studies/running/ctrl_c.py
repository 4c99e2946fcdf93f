"""Making sure that Ctrl-C stops the work.

Python raises KeyboardInterrupt wherever the program happens to be. NumPy and the callbacks of weak
references may drop it there, and Numba turns it into a SystemError, which passes for a failed run.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def heeding_ctrl_c() -> Iterator[Callable[[], None]]:
    """Yields a function that raises KeyboardInterrupt again if there was one. So does leaving."""
    pressed = False

    def note(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def check() -> None:
        if pressed:
            raise KeyboardInterrupt from None

    # Only the main thread may set a handler, and a caller's own handler stays.
    in_main_thread = threading.current_thread() is threading.main_thread()
    takes_over = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if takes_over:
        signal.signal(signal.SIGINT, note)
    try:
        yield check
    finally:
        if takes_over:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        check()
