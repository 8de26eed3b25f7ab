PYTHON ?= python3
BIN = .venv/bin
VALLEY = sample_data/valley
JOHNSON = sample_data/johnson

.PHONY: demo test setup zip qgis bench with-qgis

demo: setup
	$(BIN)/exutoire floods --dem $(VALLEY)/dem.tif --outlets $(VALLEY)/outlets.csv \
		--landcover $(VALLEY)/landcover.tif --out output/valley.gpkg --report output/valley.html
	$(BIN)/exutoire floods --dem $(JOHNSON)/dem.tif --outlets $(JOHNSON)/outlets.csv \
		--cover forest=75,pasture=20,urban_low=5 --out output/johnson.gpkg --report output/johnson.html

# The environment comes first: making it may need apt, which then installs QGIS beside pip.
test: $(BIN)/pip
	$(MAKE) --no-print-directory --jobs 2 .venv/.test with-qgis
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

setup: .venv/.setup

zip:
	$(PYTHON) scripts/build_zip.py

qgis: setup zip with-qgis
	profile=$$(mktemp -d) && trap 'rm -rf "$$profile"' EXIT && \
	EXUTOIRE_PYTHON="$(CURDIR)/$(BIN)/python" EXUTOIRE_ZIP="$(CURDIR)/dist/exutoire.zip" \
		qgis --nologo --noversioncheck --profiles-path "$$profile" --code scripts/open_qgis.py

bench: .venv/.peers
	$(BIN)/python -m benchmarks.run

with-qgis:
	@{ command -v qgis && command -v xvfb-run && command -v xauth; } >/dev/null || \
		sh scripts/install_with_apt.sh qgis python3-qgis xvfb xauth fonts-dejavu-core || \
		echo "QGIS or Xvfb is missing, and could not be installed."

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { sh scripts/install_with_apt.sh python3-venv && $(PYTHON) -m venv .venv; }

.venv/.setup: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[cluster]'
	$(BIN)/python -m exutoire.jobs.rehearsal
	touch $@

.venv/.test .venv/.peers: .venv/.%: .venv/.setup
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
