"""The engine as a child process. Calls are queued; it stays warm, and restarts if it dies."""

from __future__ import annotations

import json
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsFeedback
from qgis.PyQt.QtCore import QObject, QProcess, QTimer, pyqtSignal

from . import environment
from .resources import PluginError, language, log, tr, with_labels

GRACE_MS = 2000


@dataclass
class Call:
    name: str
    arguments: dict[str, Any]
    done: Callable[[dict[str, Any]], None]
    failed: Callable[[str], None]


class Engine(QObject):
    progressed = pyqtSignal(float, str)
    busy_changed = pyqtSignal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.process: QProcess | None = None
        self._dying: list[QProcess] = []
        self._calls: deque[Call] = deque()  # the first is running
        self._last_words = ""

    @property
    def busy(self) -> bool:
        return bool(self._calls)

    def submit(self, call: Call) -> None:
        self._calls.append(call)
        if len(self._calls) == 1:
            self.busy_changed.emit(True)
            self._send()

    def drop_waiting(self, name: str) -> None:
        """Forget the calls of a kind that have not started, because a newer one replaces them."""
        self._calls = deque(
            call for index, call in enumerate(self._calls) if not index or call.name != name
        )

    def run(
        self, name: str, arguments: dict[str, Any], feedback: QgsFeedback
    ) -> dict[str, Any] | None:
        """One call on a thread that has no event loop; there is no result if it is cancelled."""
        results: list[dict[str, Any]] = []
        errors: list[str] = []
        try:
            self.submit(Call(name, arguments, results.append, errors.append))
            while self.busy and self.process and not feedback.isCanceled():
                self.process.waitForReadyRead(100)
        finally:
            self.close()
        if errors:
            raise PluginError(errors[0])
        return results[0] if results else None

    def cancel(self) -> None:
        """Give up every call. The engine removes its drafts, and is killed if it lingers."""
        self._calls.clear()
        if process := self._release():
            self._dying.append(process)
            process.closeWriteChannel()
            timer = QTimer(process)
            timer.timeout.connect(process.kill)
            timer.start(GRACE_MS)
            process.finished.connect(timer.stop)
        self.busy_changed.emit(False)

    def close(self) -> None:
        """Leave no process behind."""
        self._calls.clear()
        for process in filter(None, [self._release(), *self._dying]):
            process.closeWriteChannel()
            if process.state() != QProcess.ProcessState.NotRunning and not process.waitForFinished(
                GRACE_MS
            ):
                process.kill()
                process.waitForFinished(GRACE_MS)
        self._dying.clear()

    def _release(self) -> QProcess | None:
        process, self.process = self.process, None
        if process:
            for signal in (
                process.readyReadStandardOutput,
                process.readyReadStandardError,
                process.finished,
                process.errorOccurred,
            ):
                signal.disconnect()
        return process

    def _send(self) -> None:
        if not self.process:
            self._start()
        if self.process and self._calls:
            call = self._calls[0]
            request = {"call": call.name, "arguments": {"lang": language(), **call.arguments}}
            self.process.write(json.dumps(request).encode() + b"\n")

    def _start(self) -> None:
        if not (python := environment.engine_python()):
            self._fail_all(
                tr("The engine is missing or out of date. Install it from Plugins > Exutoire.")
            )
            return
        self.process, self._last_words = QProcess(self), ""
        self.process.setProcessEnvironment(environment.child_environment())
        self.process.readyReadStandardOutput.connect(self._read)
        self.process.readyReadStandardError.connect(self._read_log)
        self.process.finished.connect(self._died)
        self.process.errorOccurred.connect(self._not_started)
        self.process.start(python, ["-m", "exutoire.worker"])

    def _read(self) -> None:
        while self.process and self.process.canReadLine():
            line = bytes(self.process.readLine()).decode(errors="replace")
            if line.startswith('{"'):
                self._receive(json.loads(line))
            else:
                log(line)

    def _receive(self, message: dict[str, Any]) -> None:
        if "progress" in message:
            self.progressed.emit(message["progress"], message["step"])
        elif "ready" in message:
            if environment.is_older(message["ready"]):
                self._fail_all(
                    tr(
                        "The engine, version {version}, is older than the plugin. "
                        "Upgrade it in {python}.",
                        version=message["ready"],
                        python=environment.engine_python(),
                    )
                )
        elif self._calls:
            call = self._calls.popleft()
            if self._calls:
                self._send()
            if "trace" in message:
                log(message["trace"])
            try:
                if "error" in message:
                    call.failed(with_labels(message["error"], call.name))
                else:
                    call.done(message["result"])
            finally:
                self.busy_changed.emit(self.busy)

    def _read_log(self) -> None:
        if self.process and (
            text := bytes(self.process.readAllStandardError()).decode(errors="replace").strip()
        ):
            self._last_words = text.splitlines()[-1]
            log(text)

    def _died(self) -> None:
        self._read()
        self._read_log()
        self._fail_all(
            tr(
                "The engine stopped; it starts again at the next request. If it stops again, "
                "use a larger cell size or install it again. {words}",
                words=self._last_words,
            )
        )

    def _not_started(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self._fail_all(
                tr(
                    "{python} cannot be run. Correct EXUTOIRE_PYTHON or the engine's setting.",
                    python=environment.engine_python(),
                )
            )

    def _fail_all(self, message: str) -> None:
        calls = list(self._calls)
        self.cancel()
        for call in calls:
            call.failed(message)
