"""A local worker: tasks come in on standard input, and answers leave on standard output.

The model is imported late, so that a worker that is still loading it already ends with its parent.
"""

import os
import pickle
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import IO, Any

_STDIN, _STDOUT, _STDERR = 0, 1, 2
_WATCH_SECONDS = 0.2


def main() -> None:
    # What a policy or a solver prints or reads must not touch our pipes.
    tasks, answers = os.fdopen(os.dup(_STDIN), "rb"), os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
    os.dup2(_STDERR, _STDOUT)
    _end_with(parent=int(sys.argv[1]))
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        _serve(tasks, answers)
    os._exit(0)


def _end_with(parent: int) -> None:
    """Exit when the parent is gone, since one that is killed outright can't stop us."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _serve(tasks: IO[bytes], answers: IO[bytes]) -> None:
    """Say which code this is, and then answer tasks until the parent closes its pipes."""
    from abm.studies.storage.versions import CODE

    _send(CODE, answers)
    city = None
    while True:
        packed_task, new_city = pickle.load(tasks)
        city = new_city or city
        _send(_answer(packed_task, city), answers)


def _answer(packed_task: bytes, city: Any) -> object:
    """The task's answer, or an exception that is sure to be read by the parent."""
    from abm.studies.running.tasks import run_task, unpack
    from scenarios.errors import InputError

    try:
        return run_task(unpack(packed_task), city)
    except InputError as error:
        return InputError(str(error))
    except MemoryError:
        return MemoryError()
    except Exception:
        return RuntimeError(f"A worker failed:\n{traceback.format_exc()}")


def _send(message: object, answers: IO[bytes]) -> None:
    sys.stdout.flush()
    pickle.dump(message, answers)
    answers.flush()


if __name__ == "__main__":
    main()
