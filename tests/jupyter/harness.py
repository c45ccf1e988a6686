"""Starts the installed kernel and collects what it answers."""

import time
import unittest
from dataclasses import dataclass
from typing import Any

from jupyter_client.manager import start_new_kernel

PATIENCE = 60  # seconds; no test measures time with it

Message = dict[str, Any]

# Cells that only an interrupt ends.
ENDLESS_SETUP = """import "time"
n := 0
next := func() int { n++; return n }
values := make([]float64, 100000)
for i := range values { values[i] = math.Sin(float64(i*i)) + float64(i%12) }"""

ENDLESS = [
    "for {}",
    "time.Sleep(time.Hour)",
    "<-make(chan int)",
    "var s string\nfmt.Scan(&s)",
    "ssm.Fit(ssm.New(ssm.Trend(2), ssm.Seasonal(52), ssm.AR(5)), series.Of(values))",
]


@dataclass
class Answer:
    reply: Message
    published: list[Message]

    def of_type(self, kind: str) -> list[Message]:
        return [m["content"] for m in self.published if m["msg_type"] == kind]

    def stream(self, name: str = "stdout") -> str:
        return "".join(c["text"] for c in self.of_type("stream") if c["name"] == name)

    def result(self) -> str:
        assert self.reply["status"] == "ok", self.reply
        (content,) = self.of_type("execute_result")
        return str(content["data"]["text/plain"])


class Kernel:
    def __init__(self, name: str = "kalmanac") -> None:
        self.manager, self.client = start_new_kernel(kernel_name=name, startup_timeout=PATIENCE)

    def close(self) -> None:
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)

    def next_published(self, request_id: str) -> Message:
        while True:
            message: Message = self.client.get_iopub_msg(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") == request_id:
                return message

    def await_published(self, request_id: str, kind: str) -> Message:
        while (message := self.next_published(request_id))["msg_type"] != kind:
            assert message["content"].get("execution_state") != "idle", f"no {kind} before idle"
        return message

    def answer(self, request_id: str) -> Answer:
        published = [self.next_published(request_id)]
        while published[-1]["content"].get("execution_state") != "idle":
            published.append(self.next_published(request_id))
        while (reply := self.client.get_shell_msg(timeout=PATIENCE))["parent_header"]["msg_id"] != request_id:
            pass
        return Answer(reply["content"], published)

    def run(self, code: str, **options: object) -> Answer:
        return self.answer(self.client.execute(code, **options))

    def send(self, kind: str, content: Message) -> str:
        message = self.client.session.msg(kind, content)
        self.client.shell_channel.send(message)
        return str(message["header"]["msg_id"])

    def await_exit(self) -> int:
        deadline = time.monotonic() + PATIENCE
        while (code := self.manager.provisioner.process.poll()) is None:
            assert time.monotonic() < deadline, "the kernel is still running"
            time.sleep(0.02)
        return int(code)


class KernelCase(unittest.TestCase):
    def setUp(self) -> None:
        self.kernel = Kernel()
        self.client = self.kernel.client
        self.addCleanup(self.kernel.close)
