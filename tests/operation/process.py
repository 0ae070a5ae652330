"""The program in a process of its own, which can be killed or run out of space."""

import io
import json
import multiprocessing
import os
import signal
import sys
from contextlib import redirect_stdout

import alembic.command  # noqa: F401  Loaded once, in the process that the others are forked from.
import sqlalchemy as sa

import ewdesk.documents.billing
import ewdesk.documents.letters.letter  # noqa: F401
from ewdesk.actions.billing import bills
from ewdesk.cli.main import main

if "forkserver" in multiprocessing.get_all_start_methods():
    CONTEXT = multiprocessing.get_context("forkserver")
    CONTEXT.set_forkserver_preload([__name__, "holidays.countries"])
else:
    CONTEXT = multiprocessing.get_context("spawn")


class Program:
    """Runs commands one after the other, once `together` lets it.

    A step is an SQL statement, a commit, the end of a transaction, or renaming a file.
    """

    def __init__(self, address, *commands, **mishap):
        self._answers, sending = CONTEXT.Pipe(duplex=False)
        words = [["--db", str(address), "--json", *map(str, command)] for command in commands]
        work = words, os.environ["EWDESK_HOME"], sending
        self.process = CONTEXT.Process(target=_work, args=work, kwargs=mishap, daemon=True)
        self.process.start()
        sending.close()

    def result(self):
        """Each command's exit code and JSON, and the steps taken; none if it was killed."""
        assert self._answers.poll(120)
        try:
            return self._answers.recv()
        except EOFError:
            return None
        finally:
            self.process.join()


def _work(commands, home, answers, *, kill_at=0, file_limit=0, pages=0, together=None):
    os.environ["EWDESK_HOME"], bills.BillRun.batch, steps = home, 3, 0

    def step(*_):
        nonlocal steps
        steps += 1
        if steps == kill_at:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    def shrink(connection):
        if connection.engine.url.database == commands[0][1]:
            connection.connection.execute(f"PRAGMA max_page_count={pages}")

    for name in ("before_cursor_execute", "commit"):
        sa.event.listen(sa.Engine, name, step)
    sa.event.listen(sa.Pool, "checkin", step)
    sys.addaudithook(
        lambda name, what: name in ("os.rename", "os.link") and ".ewdesk-" in str(what) and step()
    )
    if pages:
        sa.event.listen(sa.Engine, "engine_connect", shrink)
    if file_limit:
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))
    results = []
    for words in commands:
        if together:
            together.wait(120)
        with redirect_stdout(io.StringIO()) as out:
            status = main(words)
        results.append((status, json.loads(out.getvalue())))
    answers.send((results, steps))
