"""Where queries are answered, away from the event loop. Cancelling `run` is how a time limit is kept."""

import asyncio
import math
import multiprocessing
import os
import signal
import stat
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Generic, TypeVar

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


class WorkerLost(Exception):
    """The process ended without an answer, most likely for want of memory."""


class Threads(Generic[Job, Outcome]):
    """Runs jobs in threads. A thread cannot be stopped, so a job that is given up holds its place until it ends."""

    def __init__(self, work: Callable[[Job], Outcome], size: int) -> None:
        self._work = work
        self._places = threading.BoundedSemaphore(size)

    async def run(self, job: Job) -> Outcome:
        while not self._places.acquire(blocking=False):  # the job may outlive the event loop, so this is not asyncio's
            await asyncio.sleep(0.005)
        future: Future[Outcome] = Future()
        future.set_running_or_notify_cancel()
        threading.Thread(target=self._complete, args=(job, future), daemon=True).start()
        return await asyncio.wrap_future(future)

    def close(self) -> None:
        """The threads are daemons, so there is nothing to wait for."""

    def _complete(self, job: Job, future: Future[Outcome]) -> None:
        try:
            future.set_result(self._work(job))
        except Exception as error:
            future.set_exception(error)
        finally:
            self._places.release()


class Processes(Generic[Job, Outcome]):
    """Forked copies of this process, which share its memory until they write. A job that is given up is killed."""

    def __init__(self, work: Callable[[Job], Outcome], size: int, seconds: float) -> None:
        self._work, self._seconds = work, seconds
        self._places = asyncio.Semaphore(size)
        self._idle: list[_Process] = []

    async def run(self, job: Job) -> Outcome:
        async with self._places:
            while self._idle and not self._idle[-1].process.is_alive():
                self._idle.pop().kill()
            worker = self._idle.pop() if self._idle else _Process(self._serve)
            try:
                outcome: Outcome = await worker.ask(job)  # type: ignore[assignment]
            except BaseException:
                worker.kill()
                raise
            self._idle.append(worker)
            return outcome

    def close(self) -> None:
        while self._idle:
            self._idle.pop().kill()

    def _serve(self, pipe: Connection) -> None:
        _leave_the_server(pipe.fileno())
        with suppress(EOFError, OSError):
            while True:
                job = pipe.recv()
                signal.alarm(math.ceil(self._seconds) + 1)  # it ends even if the server is no longer there to kill it
                outcome = self._work(job)
                signal.alarm(0)
                pipe.send(outcome)


class _Process:
    def __init__(self, serve: Callable[[Connection], None]) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        self.process = multiprocessing.get_context("fork").Process(target=serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    async def ask(self, job: object) -> object:
        loop, ready = asyncio.get_running_loop(), asyncio.Event()
        loop.add_reader(self._pipe.fileno(), ready.set)
        try:
            self._pipe.send(job)
            await ready.wait()
            return self._pipe.recv()
        except (EOFError, OSError):
            raise WorkerLost from None
        finally:
            loop.remove_reader(self._pipe.fileno())

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        self._pipe.close()


def _leave_the_server(pipe: int) -> None:
    """Lets go of the server's signal handlers and sockets. A client's connection would stay open while a copy does."""
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in (signal.SIGTERM, signal.SIGALRM):
        signal.signal(number, signal.SIG_DFL)
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in map(int, os.listdir("/dev/fd")):
        with suppress(OSError):
            if descriptor > 2 and descriptor != pipe and stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                os.dup2(nothing, descriptor)
