"""Plays a first visitor on Binder: starts JupyterLab through `start`, and runs notebooks in it.

Run it from the project's root, in the environment that `postBuild` has prepared. It fails if a
cell fails, if the server and a kernel together need 1 GB, or if anything has to be compiled.
"""

import json
import os
import secrets
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import websocket

NOTEBOOKS = "00_overview", "01_cardinality", "02_matroid", "03_knapsack"
MOST_BYTES = 1e9
MOST_SECONDS = 600


class Server(NamedTuple):
    """A JupyterLab on this machine."""

    address: str
    token: str
    process: psutil.Process

    def ask(self, path: str, body: Any = None, method: str | None = None) -> bytes:
        """Send a request, as the browser would."""
        data = None if body is None else json.dumps(body).encode()
        headers = {"Authorization": f"token {self.token}"}
        request = Request(f"http://{self.address}/{path}", data, headers, method=method)
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return response.read()

    def memory(self) -> int:
        """Return the bytes that the server and its kernels hold."""
        total = 0
        for process in self.process, *self.process.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
        return total


@contextmanager
def jupyterlab() -> Iterator[Server]:
    """Start the server, wait until it answers, and stop it at the end."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = ["./start", "jupyter", "lab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--port={port}", "--port-retries=0", "--log-level=ERROR"]
    token = secrets.token_hex()
    with tempfile.TemporaryDirectory() as runtime:
        settings = {"JUPYTER_TOKEN": token, "JUPYTER_RUNTIME_DIR": runtime}
        with subprocess.Popen(command, env=os.environ | settings) as process:
            try:
                server = Server(f"127.0.0.1:{port}", token, psutil.Process(process.pid))
                for _ in range(120):
                    with suppress(OSError):
                        server.ask("api/status")
                        break
                    time.sleep(0.5)
                yield server
            finally:
                process.terminate()


def run_all_cells(server: Server, path: str) -> None:
    """Open a notebook, run its cells in order, and close its kernel."""
    notebook = json.loads(server.ask(f"api/contents/{path}"))["content"]
    kernel = {"name": notebook["metadata"]["kernelspec"]["name"]}
    opening = {"path": path, "type": "notebook", "kernel": kernel}
    session = json.loads(server.ask("api/sessions", opening))
    url = f"ws://{server.address}/api/kernels/{session['kernel']['id']}/channels"
    connection = websocket.create_connection(f"{url}?token={server.token}", MOST_SECONDS)
    with closing(connection):
        for cell in notebook["cells"]:
            if cell["cell_type"] != "code":
                continue
            reply = _run(connection, cell)
            if reply["status"] != "ok":
                raise SystemExit(f"{path} failed. {reply.get('ename')}: {reply.get('evalue')}")
    server.ask(f"api/sessions/{session['id']}", method="DELETE")


def _run(connection: Any, cell: dict[str, Any]) -> dict[str, Any]:
    header = {"msg_id": cell["id"], "msg_type": "execute_request", "version": "5.3", "session": ""}
    request = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
    connection.send(json.dumps(request | {"content": {"code": cell["source"], "silent": False}}))
    while True:
        message = json.loads(connection.recv())
        if message["msg_type"] == "execute_reply":
            return message["content"]


def _compiled_files() -> dict[Path, int]:
    return {file: file.stat().st_mtime_ns for file in Path("ksub").rglob("*.nbc")}


def main() -> None:
    compiled = _compiled_files()
    if not compiled:
        raise SystemExit("Nothing has been compiled; run ./postBuild first.")
    with ThreadPoolExecutor(1) as visitor, jupyterlab() as server:
        if b"JupyterLab" not in server.ask(f"lab/tree/notebooks/{NOTEBOOKS[0]}.ipynb"):
            raise SystemExit("The launch link does not lead to JupyterLab.")
        for name in NOTEBOOKS:
            began = time.monotonic()
            peak = 0
            visit = visitor.submit(run_all_cells, server, f"notebooks/{name}.ipynb")
            while wait([visit], 0.1).not_done:
                peak = max(peak, server.memory())
            visit.result()
            print(f"{name}: {time.monotonic() - began:.0f} s, {peak / 1e6:.0f} MB with the server")
            if peak >= MOST_BYTES:
                raise SystemExit(f"{name} needs 1 GB or more.")
            new = dict(_compiled_files().items() - compiled.items())
            if new:
                raise SystemExit(f"{name} had to compile {', '.join(file.name for file in new)}.")


if __name__ == "__main__":
    main()
