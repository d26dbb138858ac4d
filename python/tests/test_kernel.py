"""`gdp kernel`, driven by Jupyter's own clients. Every socket is on the loopback interface."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import jupyter_kernel_test
import nbformat
import pytest
import zmq
from jupyter_client import KernelManager
from jupyter_client.manager import start_new_kernel
from jupyter_client.session import Session
from models import ENDLESS
from nbclient import NotebookClient

import gdp

PROJECT = Path(__file__).parents[2]
LESSONS = sorted(path.stem for path in PROJECT.glob("interp/internal/course/lessons/*.md"))
WAIT = 120  # seconds after which a message is taken to be lost


@pytest.fixture(scope="module", autouse=True)
def installed(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_DATA_DIR", str(tmp_path_factory.mktemp("jupyter")))
        patch.setenv("JUPYTER_PREFER_ENV_PATH", "0")
        subprocess.run([gdp.executable(), "kernel", "install"], check=True)
        yield


class TestProtocol(jupyter_kernel_test.KernelTests):
    kernel_name = language_name = "gdp"
    file_extension = ".gdp"
    code_hello_world = 'print "hello, world"'
    code_stderr = "var crossed in [2, 1]"
    code_generate_error = "minimize nothing"
    code_inspect_sample = "logsumexp"
    completion_samples = ({"text": "var x\n0 ≤ logsu", "matches": {"logsumexp"}},)
    complete_code_samples = ("var x", "for i in 1..2 {\n print i\n}")
    incomplete_code_samples = ("for i in 1..2 {", "print 1 +")
    invalid_code_samples = ("var 7",)
    code_display_data = (
        {"code": "reset; var x, y in [0, 1]; plot x, y", "mime": "image/svg+xml"},
        {"code": "reset; var x in [0, 1]; show model", "mime": "text/latex"},
        {"code": "print [[1, 2], [3, 4]]", "mime": "text/html"},
    )

    def execute_helper(self, *arguments, **keywords):
        # The suite allows 0.1 s between two messages, which a busy machine can miss.
        channel = self.kc.iopub_channel
        get = channel.get_msg
        channel.get_msg = lambda timeout: get(timeout=max(timeout, WAIT))
        try:
            return super().execute_helper(*arguments, **keywords)
        finally:
            del channel.get_msg


class Notebook:
    """Runs cells as JupyterLab does, each under its id."""

    def __init__(self, manager, client):
        self.manager, self.client = manager, client

    def send(self, code, cell=""):
        request = self.client.session.msg(
            "execute_request", {"code": code}, metadata={"cellId": cell}
        )
        self.client.shell_channel.send(request)
        return request["header"]["msg_id"]

    def outputs(self, request):
        while True:
            message = self.client.get_iopub_msg(timeout=WAIT)
            if message["parent_header"].get("msg_id") == request:
                if message["content"].get("execution_state") == "idle":
                    return
                yield message["content"]

    def reply(self, request):
        while True:
            message = self.client.get_shell_msg(timeout=WAIT)
            if message["parent_header"]["msg_id"] == request:
                return message["content"]

    def run(self, code, cell=""):
        request = self.send(code, cell)
        text = "".join(output.get("text", "") for output in self.outputs(request))
        reply = self.reply(request)
        assert reply["status"] == "ok", reply
        return text


@pytest.fixture
def notebook():
    manager, client = start_new_kernel(kernel_name="gdp", startup_timeout=WAIT)
    yield Notebook(manager, client)
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_cell_replaces_what_it_declared(notebook):
    notebook.run("param top = 10; var x in [0, top]", "data")
    notebook.run("x <= 3", "limit")
    assert "= 3" in notebook.run("maximize x; solve", "goal")
    notebook.run("x <= 7", "limit")
    assert "= 7" in notebook.run("maximize x; solve", "goal")
    notebook.run("param top = 5; var x in [0, top]", "data")
    assert "= 5" in notebook.run("solve")


@pytest.mark.parametrize("how", ["message", "signal"])
def test_an_interrupted_cell_keeps_the_session(notebook, how):
    notebook.run("param kept = 42" + ENDLESS)
    solving = notebook.send("solve with threads = 1, verbose = true, time_limit = 300")
    queued = notebook.send("reset")
    outputs = notebook.outputs(solving)
    next(output for output in outputs if "text" in output)  # the log has begun
    notebook.manager.kernel_spec.interrupt_mode = how
    notebook.manager.interrupt_kernel()
    assert "interrupted" in "".join(output.get("text", "") for output in outputs)
    assert notebook.reply(solving)["ename"] == "Interrupted"
    assert notebook.reply(queued)["status"] == "aborted"
    assert notebook.run("print kept, status") == "42 interrupted\n"


def test_a_wrong_signature_is_ignored(notebook):
    notebook.run("param safe = 1")
    client, stranger = notebook.client, Session(key=b"not the key")
    # Each channel keeps its order, so the next reply shows that there was none to these.
    for session in (stranger, Session(key=b"")):
        session.send(client.shell_channel.socket, "execute_request", {"code": "param safe = 0"})
        session.send(client.control_channel.socket, "shutdown_request", {"restart": False})
    client.session.send(client.control_channel.socket, "kernel_info_request", {})
    assert client.get_control_msg(timeout=WAIT)["msg_type"] == "kernel_info_reply"
    assert notebook.run("print safe") == "1\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_it_listens_only_where_it_is_told(notebook):
    descriptors = Path(f"/proc/{notebook.manager.provisioner.pid}/fd")
    own = {os.readlink(descriptor) for descriptor in descriptors.iterdir()}
    tables = Path("/proc/net").glob("tcp*")
    rows = [line.split() for table in tables for line in table.read_text().splitlines()]
    listening = {row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in own}
    assert listening == {f"0100007F:{port:04X}" for port in notebook.manager.ports}


def test_a_stray_connection_holds_nobody_up(notebook):
    manager = notebook.manager
    address = (manager.ip, manager.hb_port)
    with socket.create_connection(address), socket.create_connection(address) as browser:
        browser.sendall(b"GET / HTTP/1.1\r\n\r\n" * 9)
        with zmq.Context() as context, context.socket(zmq.REQ) as heart:
            heart.linger, heart.rcvtimeo = 0, WAIT * 1000
            heart.connect(f"tcp://{manager.ip}:{manager.hb_port}")
            heart.send(b"beat")
            assert heart.recv() == b"beat"


def test_completion_and_help_know_the_users_names(notebook):
    notebook.run("var 𝛼_max >= 1; let growth = exp(𝛼_max); set Sites = {7, 8}")
    reply = notebook.reply(notebook.client.complete("1 ≤ 𝛼_m + 2", 7))
    assert (reply["matches"], reply["cursor_start"], reply["cursor_end"]) == (["𝛼_max"], 4, 7)
    for code, fact in {"2 * growth": "convex", "Sites": "8", "huber(": "huber"}.items():
        assert fact in notebook.reply(notebook.client.inspect(code))["data"]["text/plain"]
    assert not notebook.reply(notebook.client.inspect("zzz"))["found"]


def test_an_error_points_into_its_cell(notebook):
    notebook.run("var width")
    reply = notebook.reply(notebook.send("\n0 ≤ widht"))
    assert reply["evalue"] == "In [2]:2:5: unknown name `widht`"


def test_shutting_down(notebook):
    notebook.client.shutdown()
    assert notebook.client.get_control_msg(timeout=WAIT)["msg_type"] == "shutdown_reply"
    assert notebook.manager.provisioner.process.wait(WAIT) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs Unix sockets")
def test_the_ipc_transport(tmp_path_factory):
    manager = KernelManager(kernel_name="gdp", transport="ipc")
    manager.ip = str(tmp_path_factory.mktemp("ipc") / "k")
    manager.start_kernel()
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(WAIT)
        assert Notebook(manager, client).run("6 * 7") == "42\n"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.parametrize("lesson", LESSONS)
def test_the_course(lesson, tmp_path):
    """Run each notebook as it is, and then each exercise again with its solution."""
    book = nbformat.read(PROJECT / "docs" / "course" / f"{lesson}.ipynb", as_version=4)
    nbformat.validate(book)
    cells = list(book.cells)
    checks = [i for i, cell in enumerate(cells) if cell.source.startswith("tutorial check")]
    for i in checks:
        solution = re.search("```gdp\n(.*)```", cells[i + 1].source, re.DOTALL)[1]
        again = (cells[i - 2].source, solution, cells[i].source)
        book.cells += map(nbformat.v4.new_code_cell, again)
    NotebookClient(book, timeout=WAIT, resources={"metadata": {"path": tmp_path}}).execute()

    checked = [cell for cell in book.cells if cell.source.startswith("tutorial check")]
    verdicts = [cell.outputs[0].text.partition(".")[0] for cell in checked]
    assert verdicts == ["Not yet"] * len(checks) + ["Right"] * len(checks) != []
    outputs = [output for cell in book.cells for output in cell.get("outputs", [])]
    assert any("image/svg+xml" in output.get("data", {}) for output in outputs)
