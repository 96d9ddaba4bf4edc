"""Keeps worker processes warm, gives them jobs, and stops those whose answer is no longer wanted."""

from __future__ import annotations

import asyncio
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from rpgt.editor.jobs import Job

WARMED = ("rpgt.editor.jobs.results", "rpgt.editor.jobs.labels")
"""The modules of the jobs that follow every edit."""
LEAST_WORKERS = 2
"""One to work, and a spare, so that a cancelled job costs the next no time for imports."""
MOST_WORKERS = 5
"""One for each lane, one for jobs with no lane, and a spare."""
SPARE_AFTER = 0.2
"""Seconds after which a job counts as slow, and must not be all that the next one can wait for."""
GRACE = 1.0
"""Further seconds in which even a cancelled job may finish. A new worker would cost about as much."""
TIME_LIMIT = 120.0
"""In seconds, for a job that nothing can cancel."""

CANCELLED = json.dumps({"cancelled": True}).encode()
_CRASHED = json.dumps(
    {"error": "The calculation stopped, perhaps for lack of memory. Your diagram is safe. Try again."}
).encode()
_TOO_LONG = json.dumps(
    {"error": "This took too long and was stopped. Your diagram is safe. Try a smaller one."}
).encode()


class Worker:
    """A fresh interpreter. `multiprocessing` would run the script that called `rpgt.edit` again in it."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "rpgt.editor.worker", *WARMED],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("RPGT_DEBUG") else subprocess.DEVNULL,
            cwd=Path(__file__).parent,  # so that no relative name reaches a file of the user's
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.lane: str | None = None
        """Of its latest job, whose caches the next in that lane can use."""
        self._thread = ThreadPoolExecutor(1)

    def ask(self, line: bytes) -> asyncio.Future[bytes]:
        """The next line that it writes, which is empty if it has died."""
        return asyncio.wrap_future(self._thread.submit(self._exchange, line))

    def _exchange(self, line: bytes) -> bytes:
        assert self.process.stdin and self.process.stdout
        try:
            self.process.stdin.write(line)
            self.process.stdin.flush()
            reply = self.process.stdout.readline()
        except OSError:
            return b""
        return reply if reply.endswith(b"\n") else b""

    def stop(self) -> None:
        if sys.platform != "win32" and self.process.poll() is None:
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)  # with any pandoc that it has started
        self.process.kill()
        self._thread.submit(self._release)
        self._thread.shutdown(wait=False)

    def _release(self) -> None:
        with suppress(OSError), self.process:
            pass  # leaving the block closes the pipes and waits for the process


class Pool:
    """To be used from one event loop."""

    def __init__(self) -> None:
        self.workers: set[Worker] = set()
        self._idle: list[Worker] = []
        self._starting = 0
        self._waiting: list[asyncio.Future[Worker | None]] = []
        self._latest: dict[str, asyncio.Future[bytes]] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    def start(self) -> None:
        while len(self.workers) < LEAST_WORKERS:
            self._add_worker()

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        for worker in self.workers:
            worker.stop()
        for worker in self.workers:
            worker.process.wait()
        self.workers.clear()

    async def run(self, job: Job, request: dict) -> bytes:
        """The answer in JSON. A cancelled job answers at once, whatever becomes of its worker."""
        answer: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        if job.lane:
            if job.lane in self._latest:
                _settle(self._latest[job.lane], CANCELLED)
            self._latest[job.lane] = answer
        self._keep(asyncio.create_task(self._work(job, request, answer)))
        try:
            return await asyncio.wait_for(answer, None if job.lane else TIME_LIMIT)
        except TimeoutError:
            return _TOO_LONG

    def _keep(self, task: asyncio.Task[None]) -> None:
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _work(self, job: Job, request: dict, answer: asyncio.Future[bytes]) -> None:
        worker = await self._take(job.lane)
        if worker is None:
            _settle(answer, _CRASHED)
            return
        if answer.done():
            self._offer(worker)
            return
        worker.lane = job.lane or worker.lane
        reply = worker.ask(json.dumps([job.function, request]).encode() + b"\n")
        await asyncio.wait([reply], timeout=SPARE_AFTER)
        if not reply.done():
            self._ensure_spare()
            await asyncio.wait([reply], timeout=GRACE)
            await asyncio.wait([reply, answer], return_when=asyncio.FIRST_COMPLETED)
        if reply.done() and reply.result():
            _settle(answer, reply.result())
            self._offer(worker)
        else:
            _settle(answer, _CRASHED)
            self._remove(worker)
            self.start()
            self._ensure_spare()

    async def _take(self, lane: str | None) -> Worker | None:
        """A ready worker; None if none can be started."""
        for dead in [worker for worker in self._idle if worker.process.poll() is not None]:
            self._idle.remove(dead)
            self._remove(dead)
        self.start()
        if self._idle:
            worker = next((worker for worker in self._idle if worker.lane == lane), self._idle[0])
            self._idle.remove(worker)
            return worker
        turn: asyncio.Future[Worker | None] = asyncio.get_running_loop().create_future()
        self._waiting.append(turn)
        return await turn

    def _offer(self, worker: Worker) -> None:
        if self._waiting:
            self._waiting.pop(0).set_result(worker)
        else:
            self._idle.append(worker)

    def _ensure_spare(self) -> None:
        if not self._idle and not self._starting and len(self.workers) < MOST_WORKERS:
            self._add_worker()

    def _add_worker(self) -> None:
        worker = Worker()
        self.workers.add(worker)
        self._starting += 1
        self._keep(asyncio.create_task(self._await_ready(worker)))

    async def _await_ready(self, worker: Worker) -> None:
        is_ready = await worker.ask(b"")
        self._starting -= 1
        if is_ready:
            self._offer(worker)
            return
        self._remove(worker)
        while self._waiting and not self.workers:
            self._waiting.pop().set_result(None)

    def _remove(self, worker: Worker) -> None:
        self.workers.remove(worker)
        worker.stop()


def _settle(answer: asyncio.Future[bytes], content: bytes) -> None:
    if not answer.done():
        answer.set_result(content)
