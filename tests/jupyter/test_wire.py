"""Odd messages and odd clients, on the loopback ports of a kernel that the test starts."""

import socket
import struct
import tempfile
import time
import unittest

import zmq
from harness import PATIENCE, KernelCase
from jupyter_client import KernelManager
from jupyter_client.session import Session

GREETING = b"\xff" + bytes(8) + b"\x7f\x03\x00" + b"NULL".ljust(20, b"\0") + bytes(32)


def ready(socket_type):
    body = b"\x05READY\x0bSocket-Type" + struct.pack(">I", len(socket_type)) + socket_type
    return bytes([4, len(body)]) + body


class Wire(KernelCase):
    def setUp(self):
        super().setUp()
        self.kernel.run("n := 0")

    def connect(self, kind, port, **options):
        s = zmq.Context.instance().socket(kind)
        s.linger, s.rcvtimeo = 0, PATIENCE * 1000
        for name, value in options.items():
            setattr(s, name, value)
        s.connect(f"tcp://127.0.0.1:{port}")
        self.addCleanup(s.close)
        return s

    def raw(self, port, data):
        s = socket.create_connection(("127.0.0.1", port))
        self.addCleanup(s.close)
        s.sendall(data)

    def test_bad_messages_are_dropped(self):
        shell, session = self.connect(zmq.DEALER, self.client.shell_port), self.client.session

        def signed(*parts):
            return [b"<IDS|MSG>", session.sign(list(parts)), *parts]

        good = session.serialize(session.msg("execute_request", {"code": "n++"}))
        for frames in [
            Session(key=b"wrong").serialize(session.msg("execute_request", {"code": "n += 10"})),
            [good[0], b"", *good[2:]],
            [b""],
            good[:4],
            good[1:],
            signed(b"[1]", b"{}", b"{}", b"{}"),
            signed(good[2], b"{}", b"{}", b"{cut"),
            good,
            good,  # a replay
        ]:
            shell.send_multipart(frames)
        session.send(shell, "kernel_info_request", {})
        kinds = [session.recv(shell, mode=0)[1]["msg_type"] for _ in range(2)]
        self.assertEqual(kinds, ["execute_reply", "kernel_info_reply"])
        self.assertEqual(self.kernel.run("n").result(), "1")

    def test_odd_requests_get_an_error_between_busy_and_idle(self):
        for kind, content in [("execute_request", {"code": 5}), ("complete_request", {"cursor_pos": "a"}), ("tea_request", {})]:
            answer = self.kernel.answer(self.kernel.send(kind, content))
            self.assertEqual(answer.reply["status"], "error")
            self.assertEqual([c["execution_state"] for c in answer.of_type("status")], ["busy", "idle"])
        self.assertEqual(self.kernel.answer(self.client.comm_info()).reply["comms"], {})
        closed = self.kernel.await_published(self.kernel.send("comm_open", {"comm_id": "c", "target_name": "t"}), "comm_close")
        self.assertEqual(closed["content"]["comm_id"], "c")

    def test_broken_connections_harm_no_one(self):
        for data in [
            b"",
            b"GET / HTTP/1.1\r\n" * 10,
            GREETING + ready(b"NONSENSE"),
            GREETING + b"\x04\x08\x05READY\x01a",
            GREETING + ready(b"DEALER") + b"\x02" + struct.pack(">Q", 1 << 44),
        ]:
            for port in self.kernel.manager.ports:
                self.raw(port, data)
        heart = self.connect(zmq.REQ, self.client.hb_port)
        heart.send(b"beat")
        self.assertEqual(heart.recv(), b"beat")
        self.assertEqual(self.kernel.run("n").result(), "0")

    def test_a_stalled_subscriber_holds_no_one_up(self):
        self.raw(self.client.iopub_port, GREETING + ready(b"SUB") + b"\x00\x01\x01")
        answer = self.kernel.run('import "strings"\nfor range 20 { fmt.Print(strings.Repeat("x", 1000000)) }')
        self.assertEqual(len(answer.stream()), 20000000)

    def test_pings_are_answered(self):
        shell = self.connect(zmq.DEALER, self.client.shell_port, heartbeat_ivl=20)
        time.sleep(0.2)
        self.client.session.send(shell, "kernel_info_request", {})
        self.assertEqual(self.client.session.recv(shell, mode=0)[1]["msg_type"], "kernel_info_reply")

    def test_it_listens_only_where_it_is_told(self):
        for port in self.kernel.manager.ports:
            with self.assertRaises(OSError):
                socket.create_connection(("127.0.0.2", port), timeout=1).close()


class Transport(unittest.TestCase):
    def test_ipc_with_another_signature_and_a_restart(self):
        with tempfile.TemporaryDirectory() as folder:
            session = Session(key=b"k", signature_scheme="hmac-sha512")
            manager = KernelManager(kernel_name="kalmanac", transport="ipc", ip=folder + "/k", session=session)
            manager.start_kernel()
            client = manager.client()
            try:
                manager.restart_kernel(now=True)
                client.start_channels()
                client.wait_for_ready(timeout=PATIENCE)
                self.assertEqual(client.execute_interactive("x := 1", timeout=PATIENCE)["content"]["status"], "ok")
            finally:
                client.stop_channels()
                manager.shutdown_kernel(now=True)


if __name__ == "__main__":
    unittest.main()
