"""The QGIS side. It imports only the standard library and `qgis`; the engine computes."""
