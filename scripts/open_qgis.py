"""Run by QGIS for `make qgis`: installs the built ZIP and opens the sample project."""

import os

import pyplugin_installer
from qgis import utils
from qgis.PyQt.QtCore import QTimer


def start() -> None:
    pyplugin_installer.instance().installFromZipFile(os.environ["EXUTOIRE_ZIP"])
    utils.plugins["exutoire"].dock.sample.click()


QTimer.singleShot(0, start)
