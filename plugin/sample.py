"""The sample project: the synthetic valley."""

from qgis.core import (
    QgsHillshadeRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QColor

from .resources import ROOT, tr

FOLDER = ROOT / "sample_data" / "valley"


def open_sample(iface: QgisInterface) -> bool:
    if not iface.newProject(True):  # which offers to save the current one
        return False
    dem = QgsRasterLayer(str(FOLDER / "dem.tif"), tr("DEM (synthetic)"))
    relief = QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 55)
    relief.setZFactor(2)
    dem.setRenderer(relief)
    dem.brightnessFilter().setBrightness(25)

    cover = QgsRasterLayer(str(FOLDER / "landcover.tif"), tr("Land cover (synthetic)"))
    classes = [
        (tr("Lakes"), "#1f78d1", [20]),
        (tr("Urban"), "#c0392b", [34]),
        (tr("Wetlands"), "#45b8ac", [80]),
        (tr("Pasture"), "#d9e08a", [122]),
        (tr("Crops"), "#f2c55c", [147, 158]),
        (tr("Forest"), "#79b473", [50, 210, 220, 230]),
    ]
    palette = [
        QgsPalettedRasterRenderer.Class(code, QColor(colour), f"{code} {label}")
        for label, colour, codes in classes
        for code in codes
    ]
    cover.setRenderer(QgsPalettedRasterRenderer(cover.dataProvider(), 1, palette))
    cover.renderer().setOpacity(0.3)

    roads = QgsVectorLayer(str(FOLDER / "roads.geojson"), tr("Roads (synthetic)"), "ogr")
    roads.renderer().setSymbol(
        QgsLineSymbol.createSimple({"line_color": "110,80,60", "line_width": "0.5"})
    )
    table = QUrl.fromLocalFile(str(FOLDER / "outlets.csv")).toString()
    hints = QgsVectorLayer(
        f"{table}?type=csv&xField=x&yField=y&crs={dem.crs().authid()}",
        tr("Crossings to try"),
        "delimitedtext",
    )
    hints.renderer().setSymbol(
        QgsMarkerSymbol.createSimple(
            {
                "color": "255,255,255",
                "outline_color": "213,94,0",
                "outline_width": "0.5",
                "size": "3",
            }
        )
    )

    project = QgsProject.instance()
    project.setCrs(dem.crs())
    for layer in (dem, cover, roads, hints):
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer)
    iface.layerTreeView().collapseAllNodes()
    iface.mapCanvas().setExtent(dem.extent())
    iface.mapCanvas().refresh()
    return True
