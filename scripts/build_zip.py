"""Write the ZIP that QGIS installs; by default `dist/exutoire.zip`."""

import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
CONTENTS = ("__init__.py", "metadata.txt", "LICENSE", "README.md", "plugin", "core", "sample_data")
LEFT_OUT = (".pyc", ".nbi", ".nbc", ".aux.xml")


def build(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name in CONTENTS:
            for file in sorted([ROOT / name, *(ROOT / name).rglob("*")]):
                if (
                    file.is_file()
                    and "__pycache__" not in file.parts
                    and not file.name.endswith(LEFT_OUT)
                ):
                    archive.write(file, Path("exutoire", file.relative_to(ROOT)))


if __name__ == "__main__":
    build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist" / "exutoire.zip")
