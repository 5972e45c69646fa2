"""Many independent jobs at once, on every core or on a Dask cluster. Tuning, studies and class grading share this."""

from __future__ import annotations

import gc
import importlib
import multiprocessing
import os
import queue
import signal
import sys
import threading
import time
from collections import deque
from contextlib import closing, suppress
from functools import partial
from multiprocessing.connection import wait
from typing import Any, Callable, Generator, Iterable, NamedTuple, TypeVar

from pursuit_lab.errors import ComponentError, InputError, require
from pursuit_lab.plugins import WithParts

Job = TypeVar("Job")
Answer = TypeVar("Answer")
_SLOW_TO_IMPORT = ("numpy", "scipy", "matplotlib", "pandas", "pursuit_lab")
LOOK_S = 0.5  # at least so often, each job's time is looked at


class Crashed(NamedTuple):
    """Stands for the answer of a job that took its process down, or ran past its time."""

    why: str


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    work: Callable[[Job], Answer],
    jobs: Iterable[Job],
    label: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout_s: float | None = None,
    pinned: bool = False,
    fresh: bool = False,
) -> Generator[tuple[int, Answer | Crashed], None, None]:
    """Yield (the job's index, `work(job)`) as each ends. `work` and the jobs must pickle.

    A job that kills its process, or outlasts `timeout_s`, costs only itself. An exception in `work` is raised here.
    That time is the job's CPU time and what it spends asleep, and not what it waits for a core on a busy computer.
    With a `label`, a terminal shows a progress bar. Closing the generator, as Ctrl-C does, stops the workers.
    `pinned` is for jobs that take turns with a child process: the two then share a core, and hand over much faster.
    `fresh` gives each job a process of its own, for code that may leave threads or other state behind.
    That is only done on Linux, where a process is forked in milliseconds.
    """
    from tqdm import tqdm

    listed = list(jobs)
    if workers is not None and workers < 1:
        raise InputError(f"The number of jobs at once must be 1 or more, not {workers}.")
    if scheduler and listed:
        answers = _on_cluster(work, listed, scheduler, timeout_s)
    else:
        answers = _on_cores(work, listed, workers or core_count(), timeout_s, pinned, fresh and sys.platform == "linux")
    with closing(answers), tqdm(total=len(listed), desc=label, disable=None if label else True, leave=False) as bar:
        for answer in answers:
            bar.update()
            yield answer


def map_jobs(work: Callable[[Job], Answer], jobs: Iterable[Job], **options: Any) -> list[Answer]:
    """The answers of `run_jobs` in the jobs' order, for work that is not expected to crash."""
    answers = []
    for index, answer in sorted(run_jobs(work, jobs, **options), key=lambda pair: pair[0]):
        if isinstance(answer, Crashed):
            raise ComponentError(f"Job {index + 1} {answer.why}.")
        answers.append(answer)
    return answers


class _Worker:
    """A process of our own rather than a pool's: a pool is lost, with all its jobs, when one process dies."""

    def __init__(self, work: Callable[[Any], Any], others: Iterable[Any], daemon: bool = False):
        forks = sys.platform == "linux"
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(
            target=_serve, args=(WithParts(work), theirs, [self.pipe, *others] if forks else [])
        )
        self.process.daemon = daemon
        self.process.start()
        theirs.close()
        self.index, self.core = -1, -1

    def pin(self, core: int) -> None:
        self.core = core
        with suppress(OSError):  # it is only faster
            os.sched_setaffinity(self.process.pid, {core})

    def give(self, index: int, job: Any) -> None:
        self.index, self._looked, self._asleep_s = index, time.monotonic(), 0.0
        self._cpu_before_s = self._usage()[0]
        self.pipe.send(job)

    def used_s(self) -> float:
        """The job's CPU time so far, and the time for which it has been found asleep."""
        (cpu_s, asleep), before, self._looked = self._usage(), self._looked, time.monotonic()
        self._asleep_s += min(self._looked - before, 2 * LOOK_S) if asleep else 0.0
        return cpu_s - self._cpu_before_s + self._asleep_s

    def _usage(self) -> tuple[float, bool]:
        """Without /proc it always counts as asleep, which gives the wall clock."""
        try:
            with open(f"/proc/{self.process.pid}/stat", "rb", 0) as file:
                fields = file.read().rpartition(b")")[2].split()
            return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), fields[0] == b"S"
        except (OSError, IndexError):
            return 0.0, True

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Pool:
    """Processes that stay, for a server whose threads each bring a job now and then. Make it before those threads."""

    def __init__(self, work: Callable[[Any], Any], count: int):
        self._work, self._lock = work, threading.Lock()
        self._pipes: list[Any] = []
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        for _ in range(count):
            self._idle.put(self._new_worker())

    def __call__(self, job: Any) -> Any:
        """`work(job)`, in the next free process. If that dies, only this job is lost."""
        worker = self._idle.get()
        try:
            worker.give(0, job)
            answer, error = worker.pipe.recv()
        except (EOFError, OSError) as cause:
            worker.stop()
            worker = self._new_worker()
            raise ComponentError("A worker's process ended in the middle of a job.") from cause
        finally:
            self._idle.put(worker)
        if error:
            raise error
        return answer

    def _new_worker(self) -> _Worker:
        with self._lock:
            self._pipes = [pipe for pipe in self._pipes if not pipe.closed]
            worker = _Worker(self._work, self._pipes, daemon=True)
            self._pipes.append(worker.pipe)
        return worker


def _serve(work: Callable[[Any], Any], pipe: Any, inherited: list[Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    gc.freeze()  # or the collector goes through all that was inherited, again and again
    for end in inherited:  # or the parent's death would not close the pipe
        end.close()
    with suppress(EOFError, ConnectionError):
        while True:
            job = pipe.recv()
            try:
                reply: tuple[Any, Exception | None] = (work(job), None)
            except Exception as error:
                reply = (None, error)
            pipe.send(reply)


def _on_cores(
    work: Any, jobs: list[Any], count: int, timeout_s: float | None, pinned: bool = False, fresh: bool = False
) -> Generator[Any, None, None]:
    waiting, work = deque(enumerate(jobs)), partial(_with_imports, work) if fresh else work
    # With fewer workers than cores, the system knows better which cores are free.
    cores = os.sched_getaffinity(0) if pinned and count == core_count() and sys.platform == "linux" else set()
    busy: dict[Any, _Worker] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                worker = _Worker(work, busy)
                if cores:
                    worker.pin(min(cores - {other.core for other in busy.values()}))
                busy[worker.pipe] = worker
                worker.give(*waiting.popleft())
            ready = wait(list(busy), timeout=LOOK_S)
            for worker in list(busy.values()):
                index, error = worker.index, None
                if worker.pipe in ready:
                    try:
                        answer, error = worker.pipe.recv()
                    except (EOFError, ConnectionError):
                        worker.process.join(1)
                        answer = Crashed(f"ended its process (status {worker.process.exitcode})")
                elif timeout_s and worker.used_s() > timeout_s:
                    answer = Crashed(f"was stopped after {timeout_s:g} s")
                else:
                    continue
                if error:
                    raise error
                if fresh and not isinstance(answer, Crashed):
                    answer = _after_imports(*answer)
                if waiting and not (fresh or isinstance(answer, Crashed)):
                    worker.give(*waiting.popleft())
                else:
                    busy.pop(worker.pipe).stop()
                yield index, answer
    finally:
        for worker in busy.values():
            worker.stop()


def _with_imports(work: Any, job: Any) -> tuple[Any, list[str]]:
    known = set(sys.modules)
    answer = work(job)
    return answer, [name for name in list(sys.modules) if name not in known and name.split(".")[0] in _SLOW_TO_IMPORT]


def _after_imports(answer: Any, modules: list[str]) -> Any:
    """What one fresh worker had to import, the next ones inherit."""
    for name in modules:
        with suppress(Exception):
            importlib.import_module(name)
    return answer


def _isolated(work: Any, job: Any, timeout_s: float | None) -> Any:
    """On a cluster too, a job gets its own process. Dask's workers are daemons, which may otherwise start none."""
    multiprocessing.current_process()._config["daemon"] = False  # type: ignore[attr-defined]
    with closing(_on_cores(work, [job], 1, timeout_s)) as answers:
        return next(answers)[1]


def _on_cluster(work: Any, jobs: list[Any], address: str, timeout_s: float | None) -> Generator[Any, None, None]:
    distributed = require("distributed", "--scheduler")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ComponentError(f"No Dask scheduler answers at {address}. Start one with: dask scheduler") from error
    with client:
        futures = {
            client.submit(_isolated, WithParts(work), job, timeout_s, pure=False): index
            for index, job in enumerate(jobs)
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield futures[future], future.result()
            except distributed.KilledWorker:
                yield futures[future], Crashed("took down every worker that it was given to")
