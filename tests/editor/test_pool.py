"""Workers: cancelling, crashing and faults."""

import asyncio
import json
from pathlib import Path

import pytest

from rpgt.editor import pool, worker
from rpgt.editor.jobs import Job

pytestmark = pytest.mark.usefixtures("sample_jobs")


@pytest.fixture
def sample_jobs(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)


@pytest.fixture
def with_pool(monkeypatch):
    """Runs a coroutine function on a pool whose workers skip the slow imports."""
    monkeypatch.setattr(pool, "WARMED", ())

    async def play(scenario):
        workers = pool.Pool()
        workers.start()

        async def run(name, lane=None, **request):
            return json.loads(await workers.run(Job(f"sample_jobs:{name}", lane), request))

        try:
            await asyncio.wait_for(scenario(run, workers), 60)
        finally:
            workers.close()

    return lambda scenario: asyncio.run(play(scenario))


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


def pids(workers):
    return {one.process.pid for one in workers.workers}


def test_a_newer_job_stops_the_older_in_its_lane_and_no_other(with_pool, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "GRACE", 0.05)

    async def scenario(run, workers):
        mark = tmp_path / "began"
        other = asyncio.create_task(run("pause", "study", seconds=600))
        older = asyncio.create_task(run("pause", "live", seconds=600, mark=str(mark)))
        await until(lambda: mark.exists() and mark.read_text())
        (busy,) = [one.process for one in workers.workers if one.process.pid == int(mark.read_text())]
        assert (await run("pause", "live"))["pid"] != busy.pid
        assert await older == {"cancelled": True}
        await until(lambda: busy.returncode is not None)
        assert not other.done()
        processes = [one.process for one in workers.workers]
        workers.close()
        assert None not in [process.poll() for process in processes]

    with_pool(scenario)


def test_a_burst_of_short_jobs_costs_no_worker(with_pool, monkeypatch):
    monkeypatch.setattr(pool, "GRACE", 30)

    async def scenario(run, workers):
        await run("pause")
        before, jobs = pids(workers), []
        for _ in range(10):
            jobs.append(asyncio.create_task(run("pause", "live", seconds=0.05)))
            await asyncio.sleep(0)
        *older, newest = await asyncio.gather(*jobs)
        assert older == [{"cancelled": True}] * 9
        assert newest["pid"] in before and before <= pids(workers)

    with_pool(scenario)


def test_work_goes_on_after_a_crash_and_after_idle_workers_are_killed(with_pool):
    async def scenario(run, workers):
        assert "Your diagram is safe" in (await run("crash"))["error"]
        await until(lambda: len(workers._idle) == len(workers.workers))
        for one in workers.workers:
            one.process.kill()
            one.process.wait()
        assert await run("chatter", text="λ\n\ud800") == {"text": "λ\n\ud800"}

    with_pool(scenario)


def test_a_job_that_nothing_cancels_has_a_time_limit(with_pool, monkeypatch):
    async def scenario(run, workers):
        await run("pause")
        monkeypatch.setattr(pool, "GRACE", 0.01)
        monkeypatch.setattr(pool, "TIME_LIMIT", 0.1)
        before = pids(workers)
        assert "too long" in (await run("pause", seconds=600))["error"]
        await until(lambda: before - pids(workers))

    with_pool(scenario)


def test_workers_that_cannot_start_give_a_message_and_no_hang(with_pool, monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "not a number")

    async def scenario(run, workers):
        assert "stopped" in (await run("pause"))["error"]

    with_pool(scenario)


def test_messages_are_spelled_for_the_page():
    assert json.loads(worker.answer("sample_jobs:refuse", {})) == {
        "error": "Give a value for mu in the table of parameters, or use the Check tab."
    }


@pytest.mark.parametrize("name", ["divide", "overflow"])
def test_a_fault_is_an_answer_in_valid_json(name):
    assert "A fault in rpgt itself" in json.loads(worker.answer(f"sample_jobs:{name}", {}))["error"]
