"""A limit on the time that a piece of symbolic work may take."""

import ctypes
import math
import threading
from collections.abc import Callable
from typing import TypeVar

from symrel.errors import ModelError, TooLargeError

T = TypeVar("T")
SECONDS = 20.0
_SECONDS_BETWEEN_TRIES = 0.2


class _Expired(BaseException):
    """It is no Exception, so that a library's `except Exception` does not swallow it."""


def checked_seconds(seconds: object) -> float:
    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not 0 < seconds < math.inf:
        raise ModelError(f"time_limit must be a positive number of seconds, not {seconds!r}")
    return float(seconds)


def within(seconds: float, task: str, work: Callable[[], T]) -> T:
    """The result of `work`, or TooLargeError if it is not done in time.

    SymPy has no way to be stopped, and signals reach only the main thread and are lacking on Windows. So a
    watchdog raises an exception in the working thread. That takes effect between two steps of Python, which
    is why each single call into FLINT is kept small.

    Args:
        seconds: The limit.
        task: What is being done, for the message: "finding the limit".
        work: It must leave nothing half changed if it is stopped.
    """
    worker, finished, lock = ctypes.c_ulong(threading.get_ident()), threading.Event(), threading.Lock()
    raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc

    def watch() -> None:
        wait = min(seconds, threading.TIMEOUT_MAX)
        while not finished.wait(wait):
            with lock:
                if not finished.is_set():
                    raise_in_thread(worker, ctypes.py_object(_Expired))
            wait = _SECONDS_BETWEEN_TRIES

    def call_off() -> None:
        with lock:
            finished.set()

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            call_off()
    except _Expired:
        call_off()  # The exception may have arrived during the first call.
        raise TooLargeError(
            f"{task} did not finish within the time limit of {seconds:g} s; give some parameters numbers "
            "with subs, or raise time_limit"
        ) from None
