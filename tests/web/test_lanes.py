import threading

import anyio
import pytest

from catalog.web import archive
from catalog.web.problems import Problem


def test_a_full_lane_refuses_at_once_and_a_long_wait_ends(monkeypatch):
    monkeypatch.setattr(archive, "MOST_WAIT_S", 0.2)
    release, refusals = threading.Event(), []

    async def crowd():
        lane, other = archive.Lane(1, 1), archive.Lane(1, 1)

        async def wait():
            with pytest.raises(Problem) as refusal:
                await lane.run(int)
            refusals.append((refusal.value.status, "waited" in refusal.value.message))
            assert refusal.value.headers["Retry-After"]

        async with anyio.create_task_group() as running:
            running.start_soon(lane.run, release.wait, 5)
            await anyio.sleep(0.02)
            async with anyio.create_task_group() as waiting:
                for _ in range(2):
                    waiting.start_soon(wait)
                    await anyio.sleep(0.02)
                assert await other.run(int, "7") == 7
            release.set()

    anyio.run(crowd)
    assert refusals == [(503, False), (503, True)]
