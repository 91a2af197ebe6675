"""Whether a Dask cluster runs the Python and the Dask that this process does."""

import asyncio
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from cellwright.scenarios.errors import Fault, InputError

Versions = Mapping[str, Any]
"""As Dask reports them."""


def of_scheduler(address: str, seconds: float) -> Versions:
    """Asked without a client, since one of another version may fail to connect, and then to close."""
    from distributed.core import rpc
    from distributed.security import Security

    async def ask() -> Any:
        async with rpc(address, connection_args=Security().get_connection_args("client")) as scheduler:
            return await scheduler.versions()

    # In a thread, because a notebook's own already runs a loop.
    with ThreadPoolExecutor(1) as thread:
        found: Versions = thread.submit(asyncio.run, asyncio.wait_for(ask(), seconds)).result()
    return found


def check(who: str, theirs: Versions) -> None:
    from distributed.versions import get_versions

    here, there = _that_matter(get_versions()), _that_matter(theirs)
    if differing := [name for name in here if here[name] != there[name]]:
        has, wanted = (" and ".join(f"{name} {side[name]}" for name in differing) for side in (there, here))
        problem = f"the versions do not match: {who} has {has}, and this computer has {wanted}"
        raise InputError(
            Fault(problem, "Install the same versions here, on the scheduler and on every worker.")
        )


def _that_matter(versions: Versions) -> dict[str, str]:
    packages = versions["packages"]
    python = ".".join(packages["python"].split(".")[:2])
    return {"Python": python, "dask": packages["dask"], "distributed": packages["distributed"]}
