"""What a run shows: its progress in a few lines if asked, and at the very end how it went.

It follows Snakemake's log events. The hooks `onsuccess` and `onerror` would not do: Snakemake
prints more after them, and skips them when there is nothing to do or the folder is locked.
"""

import atexit
import logging
import os
import shlex
import sys
import time
from pathlib import Path
from typing import Any

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from fairseat.paper.experiments.design import EXPERIMENTS
from fairseat.snakemake_support import hooks, last_lines

PROGRESS_LINES = 20
INTERRUPTED = "Terminating processes on user request"
# Of Snakemake's remarks, the brief form keeps those that explain a wait or an early end.
WORTH_SHOWING = ("Creating conda", NOTHING_TO_BE_DONE_MSG, INTERRUPTED)


def attach(workflow: Any, started_in: Path) -> None:
    """`fairseat reproduce` asks for the brief form by saying how it was called."""
    command = os.environ.pop("FAIRSEAT_COMMAND", None)
    typed = sys.argv if Path(sys.argv[0]).stem == "snakemake" else sys.orig_argv
    console = Console(workflow, started_in, command or shlex.join(typed), brief=bool(command))
    logger.addFilter(console)
    atexit.register(console.end)


class Console(logging.Filter):
    def __init__(self, workflow: Any, started_in: Path, command: str, brief: bool) -> None:
        self._workflow, self._started_in, self._command = workflow, started_in, command
        self._wants_brief, self._brief, self._running = brief, False, False
        self._start, self._lines_shown = time.monotonic(), 0
        self._rules: dict[int, str] = {}
        self._finished: list[str] = []
        self._undrawn = {f"draw_{name}" for name in EXPERIMENTS}
        self._failures: dict[int, str] = {}
        self._errors: list[str] = []
        self._interrupted = False
        self._outcome: list[str] | None = None
        self._silenced: dict[logging.Handler, int] = {}

    def filter(self, record: Any) -> bool:
        try:
            event = getattr(record, "event", None)
            if event == LogEvent.WORKFLOW_STARTED:
                self._begin()
            if self._running:
                self._follow(event, record, str(record.msg))
        except Exception as error:
            self._give_up(error)
        return True

    def end(self) -> None:
        if self._interrupted:
            self._say("Stopped. The same command carries on from here.")
        elif self._failures:
            self._say("", *last_lines.first_few(list(self._failures.values())))
        elif self._errors:
            self._say(*self._errors)
        elif self._outcome:
            print(*self._outcome, sep="\n")

    def _give_up(self, error: Exception) -> None:
        """Hands the screen back to Snakemake, with any errors that were held back."""
        logger.removeFilter(self)
        atexit.unregister(self.end)
        for handler, level in self._silenced.items():
            handler.setLevel(level)
        self._outcome = None
        self.end()
        hooks.do_without("the brief screen", error)

    def _begin(self) -> None:
        asked = self._workflow.output_settings
        self._running = not asked.dryrun
        chose_output = asked.quiet or asked.verbose or asked.printshellcmds or asked.debug_dag
        self._brief = self._wants_brief and self._running and not chose_output
        for handler in logger.handlers if self._brief else []:
            if not isinstance(handler, logging.FileHandler) and hasattr(handler, "stream"):
                self._silenced.setdefault(handler, handler.level)
                handler.setLevel(logging.CRITICAL)

    def _follow(self, event: Any, record: Any, message: str) -> None:
        if event == LogEvent.JOB_INFO:
            self._rules[record.jobid] = record.rule_name
        elif event == LogEvent.JOB_FINISHED:
            self._failures.pop(record.job_id, None)  # it was tried again
            self._finished.append(rule := self._rules.get(record.job_id, "?"))
            if self._undrawn == {rule}:
                self._say(last_lines.paper_is_drawn(self._started_in))
            self._undrawn.discard(rule)
        elif event == LogEvent.JOB_ERROR:
            logs = [Path(log).absolute() for log in record.log]
            self._failures[record.jobid] = last_lines.failure(
                record.rule_name, logs, record.rule_msg or "".join(self._errors[-1:])
            )
        elif getattr(record, "exception", None) == "LockException":
            self._errors = [last_lines.locked(self._command)]
        elif record.levelno >= logging.ERROR:
            self._outcome = None
            self._errors += [message] if self._brief else []
        elif event == LogEvent.PROGRESS:
            self._progress(record.done, record.total)
        elif event == LogEvent.RUN_INFO and self._brief:
            full_log = last_lines.shown(
                self._workflow.logger_manager.get_logfile(), self._started_in
            )
            self._say(f"Jobs to run: {len(self._workflow.dag)}. The full log: {full_log}")
        elif self._brief and (record.levelname == "WARNING" or message.startswith(WORTH_SHOWING)):
            self._say(message)
        self._interrupted |= message.startswith(INTERRUPTED)
        if message == NOTHING_TO_BE_DONE_MSG:
            self._succeed()

    def _progress(self, done: int, total: int) -> None:
        # A checkpoint's jobs are counted only after it has run, so this may be reached twice.
        self._outcome = None
        if done == total:
            self._succeed()
        lines_due = PROGRESS_LINES * done // total
        if self._brief and (lines_due > self._lines_shown or done == 1):
            minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
            rules = ", ".join(dict.fromkeys(self._finished))
            self._say(f"{minutes:3}:{seconds:02} {done:4} of {total}  {rules}")
            self._finished.clear()
            self._lines_shown = lines_due

    def _succeed(self) -> None:
        self._errors.clear()
        if not self._workflow.touch:
            self._outcome = last_lines.success(self._workflow.dag, self._started_in)

    def _say(self, *lines: str) -> None:
        print(*lines, sep="\n", file=sys.stderr, flush=True)
