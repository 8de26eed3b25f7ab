"""Building the engine's environment in the QGIS profile, one child process at a time."""

from __future__ import annotations

import shutil
from collections.abc import Generator

from qgis.PyQt.QtCore import QObject, QProcess, QTimer, pyqtSignal

from . import environment
from .resources import ENGINE, ROOT, PluginError, tr

_SUITABLE = (
    "import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)"
)
_COPY_ENGINE = (
    "import shutil, sys, sysconfig; target = sysconfig.get_path('purelib') + '/exutoire'; "
    "shutil.rmtree(target, ignore_errors=True); "
    "shutil.copytree(sys.argv[1], target, ignore=shutil.ignore_patterns('__pycache__'))"
)

Steps = Generator[list[str], bool, None]  # yields commands, and is told whether each succeeded


class Installer(QObject):
    progressed = pyqtSignal(int, str)
    logged = pyqtSignal(str)
    finished = pyqtSignal(str)  # with what went wrong, or nothing

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._steps: Steps | None = None
        self.process = QProcess(self)
        self.process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        self.process.readyRead.connect(self._log)
        self.process.finished.connect(self._ended)
        self.process.errorOccurred.connect(self._not_started)

    @property
    def running(self) -> bool:
        return self._steps is not None

    def start(self, python: str, wheels: str) -> None:
        self.process.setProcessEnvironment(environment.child_environment())
        self._steps = self._install(python, wheels)
        self._advance(None)

    def cancel(self) -> None:
        if self.running:
            self._steps = None
            self.process.kill()
            self.process.waitForFinished(2000)
            self.finished.emit(tr("Cancelled."))

    def _install(self, chosen: str, wheels: str) -> Steps:
        self.progressed.emit(2, tr("Looking for Python"))
        for python in [chosen] if chosen else environment.python_candidates():
            if (yield [python, "-c", _SUITABLE]):
                break
        else:
            raise PluginError(
                tr(
                    "No suitable Python was found. Install a 64-bit Python 3.11 or later from "
                    "python.org (on Debian or Ubuntu, the package python3-venv), or name one above."
                )
            )
        folder = environment.own_folder()
        own = str(environment.python_in(folder))
        fresh = (
            []
            if environment.marker().exists() and not chosen and shutil.which(own)
            else ["--clear"]
        )
        environment.marker().unlink(missing_ok=True)
        source = ["--no-index", "--find-links", wheels] if wheels else []
        pip = [
            own,
            "-m",
            "pip",
            "install",
            "--disable-pip-version-check",
            "--no-input",
            "--no-user",
            "--only-binary",
            ":all:",
            *source,
        ]
        stages = [
            (5, tr("Making the environment"), [python, "-m", "venv", *fresh, str(folder)]),
            (12, tr("Installing the libraries"), [*pip, *ENGINE["requirements"]]),
            (70, tr("Copying the engine"), [own, "-c", _COPY_ENGINE, str(ROOT / "core")]),
            (75, tr("Compiling the engine"), [own, "-m", "exutoire.jobs.rehearsal"]),
        ]
        for percent, title, command in stages[0 if fresh else 1 :]:
            self.progressed.emit(percent, title)
            if not (yield command):
                raise PluginError(
                    tr(
                        "This step failed: {step}. The log says why. Check the connection, the "
                        "proxy or the folder of wheels, and the free disk space, then try again.",
                        step=title,
                    )
                )
        environment.marker().write_text(ENGINE["version"])
        self.progressed.emit(100, tr("The engine is ready."))

    def _advance(self, succeeded: bool | None) -> None:
        if not self._steps:
            return
        try:
            program, *arguments = (
                next(self._steps) if succeeded is None else self._steps.send(succeeded)
            )
        except (StopIteration, PluginError, OSError) as end:
            self._steps = None
            self.finished.emit(str(end))
            return
        self.logged.emit(f"\n> {program} {' '.join(arguments)}\n")
        self.process.start(program, arguments)

    def _ended(self, code: int, status: QProcess.ExitStatus) -> None:
        self._advance(code == 0 and status == QProcess.ExitStatus.NormalExit)

    def _not_started(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self.logged.emit(self.process.errorString())
            QTimer.singleShot(0, lambda: self._advance(False))

    def _log(self) -> None:
        self.logged.emit(bytes(self.process.readAll()).decode(errors="replace"))
