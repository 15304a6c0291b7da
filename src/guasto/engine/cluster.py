"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from guasto.errors import InputError
from guasto.version import __version__

_SECONDS_TO_CONNECT = 10


@contextmanager
def connected(address: str) -> Iterator[Executor]:
    """An executor for the scheduler at `address`, once its workers are known to be of use."""
    try:
        import distributed
    except ImportError:
        text = 'a cluster needs Dask; install it with pip install ".[cluster]" in a clone of guasto'
        raise InputError(text) from None
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at '{address}' ({error}); check the address"
        ) from None
    with client:
        versions = client.run(_installed_version, on_error="return")
        if not versions:
            raise InputError(f"the scheduler at '{address}' has no workers; start some")
        if others := [worker for worker, found in versions.items() if found != __version__]:
            raise InputError(f"the worker {others[0]} lacks guasto {__version__}; install it there")
        try:
            yield client.get_executor(pure=False)
        except (OSError, distributed.KilledWorker, CancelledError) as error:
            raise InputError(f"the cluster at '{address}' failed ({error}); run again") from None


def _installed_version() -> str:
    return __version__
