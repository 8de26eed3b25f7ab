"""URLs and named sources, against cloud-optimised GeoTIFFs on a loopback server."""

import multiprocessing
import re
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from grounds import VALLEY_KM2, basin, valley, write
from pytest import approx

from exutoire import ExutoireError
from exutoire.jobs import windows

spawned = multiprocessing.get_context("spawn")


def serve(folder, port, sent):
    """The first part of a path says how the server misbehaves."""
    failures = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            _, fault, name = self.path.partition("?")[0].split("/")
            if not (folder / name).exists():
                return self.send_error(404)
            content = (folder / name).read_bytes()
            wanted = re.match(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
            start, end = (
                (int(wanted[1]), min(int(wanted[2]) + 1, len(content)))
                if wanted
                else (0, len(content))
            )
            failures[fault, start] = count = failures.get((fault, start), 0) + 1
            if fault == "busy" and count == 1:
                return self.send_error(503)
            time.sleep({"slow": 0.05, "silent": 3}.get(fault, 0))
            self.send_response(206 if wanted else 200)
            self.send_header("Content-Range", f"bytes {start}-{end - 1}/{len(content)}")
            self.send_header("Content-Length", str(end - start))
            self.end_headers()
            if self.command == "GET":
                cut = start and (fault == "broken" or (fault == "flaky" and count == 1))
                self.wfile.write(content[start : start + 10 if cut else end])
                sent.value += end - start
            return None

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.handle_error = lambda *_: None
    port.put(server.server_port)
    server.serve_forever()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder, port, sent = tmp_path_factory.mktemp("server"), spawned.Queue(), spawned.Value("q", 0)
    rows, columns = np.mgrid[:3000, :3000]
    heights = 120 - 0.01 * (rows + columns) + np.random.default_rng(1).random(rows.shape) / 1000
    heights[:200, :121] = valley()
    write(folder / "dem.tif", heights, driver="COG", overviews="NONE")
    write(folder / "cover.tif", np.full((300, 300), 15, np.uint8), driver="COG")
    process = spawned.Process(target=serve, args=(folder, port, sent), daemon=True)
    process.start()
    yield f"http://127.0.0.1:{port.get(timeout=60)}", sent, (folder / "dem.tif").stat().st_size
    process.kill()


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    for name, value in {
        "GDAL_HTTP_RETRY_DELAY": "0.01",
        "GDAL_HTTP_MAX_RETRY": "1",
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)
    windows._last.clear()


@pytest.mark.parametrize("fault", ["good", "slow", "busy", "flaky"])
def test_only_the_window_is_fetched(server, fault):
    address, sent, size = server
    sent.value = 0
    assert basin(f"{address}/{fault}/dem.tif")["area_km2"] == approx(VALLEY_KM2)
    assert 0 < sent.value < size / 4


@pytest.mark.parametrize("path", ["good/absent.tif", "broken/dem.tif", "silent/dem.tif"])
def test_a_failed_answer_is_an_error_and_not_a_hole(server, path, monkeypatch):
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with pytest.raises(ExutoireError, match="could not be fetched") as refusal:
        basin(f"{server[0]}/{path}?token=secret")
    assert "secret" not in str(refusal.value)


def test_named_sources_are_fetched_once(server, monkeypatch):
    address, sent, _ = server
    monkeypatch.setenv("EXUTOIRE_MRDEM_URL", f"{address}/good/dem.tif")
    monkeypatch.setenv("EXUTOIRE_CANADA_URL", f"{address}/good/cover.tif")
    for is_first in (True, False):
        windows._last.clear()
        sent.value = 0
        found = basin("mrdem", landcover="canada")
        assert found[["area_km2", "crop_pct"]].tolist() == approx([VALLEY_KM2, 100])
        assert bool(sent.value) == is_first
