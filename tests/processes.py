"""Real processes, forked from one that has loaded the libraries, to save seconds on each."""

import multiprocessing
import os
import runpy
import signal
import sys
import tempfile
import threading
from contextlib import chdir
from multiprocessing import forkserver
from pathlib import Path

_FORKING = multiprocessing.get_context("forkserver")
_FORKING.set_forkserver_preload(["tests.warm_start"])


class Process:
    """`python -m MODULE`, in a group of its own, with as much of `Popen` as the tests use."""

    def __init__(self, module, *arguments, env=None, cwd=None, before=None):
        pipes = [_FORKING.Pipe(duplex=False) for _ in range(2)]
        setting = os.environ | (env or {}), cwd or os.curdir, before
        command = [module, *map(str, arguments)]
        self._child = _FORKING.Process(
            target=_run, args=(command, [writer for _, writer in pipes], *setting)
        )
        with chdir(Path(__file__).parent.parent):  # where a new fork server finds `tests`
            forkserver.ensure_running()
        self._child.start()
        self.pid, self._printed, self._readers = self._child.pid, [], []
        for reader, writer in pipes:
            writer.close()
            self._printed.append(bytearray())
            self._readers.append(
                threading.Thread(target=_drain, args=(reader, self._printed[-1]), daemon=True)
            )
            self._readers[-1].start()

    def poll(self):
        return self._child.exitcode

    returncode = property(poll)

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self):
        self._child.kill()

    def terminate(self):
        self._child.terminate()

    def printed(self):
        """Standard output and standard error, so far."""
        return [bytes(stream).decode(errors="replace") for stream in self._printed]

    def communicate(self, timeout=120):
        """Waits for its children too: the pipes close only when the last has ended."""
        for running in (self._child, *self._readers):
            running.join(timeout)
            if running.is_alive():
                self.kill()
                raise TimeoutError(self.printed())
        return self.printed()


def _drain(pipe, printed):
    with pipe:
        while chunk := os.read(pipe.fileno(), 65_536):
            printed += chunk


def _run(command, pipes, environment, folder, before):
    os.setsid()
    # A shell ignores Ctrl-C for what it starts in the background, and children inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None  # it was found before the fork
    for number, pipe in enumerate(pipes, start=1):
        os.dup2(pipe.fileno(), number)
        pipe.close()
    sys.stdout, sys.stderr = (os.fdopen(number, "w", buffering=1) for number in (1, 2))
    os.dup2(sys.stdin.fileno(), 0)  # Uvicorn's workers reopen it by its number
    sys.stdin = os.fdopen(0)
    if before:
        before()
    sys.argv = command
    runpy.run_module(command[0], run_name="__main__")
