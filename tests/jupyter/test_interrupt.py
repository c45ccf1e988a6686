"""Interrupts, by Jupyter's button and by signal."""

import signal
import unittest

from harness import ENDLESS, ENDLESS_SETUP, PATIENCE, KernelCase


class Interrupt(KernelCase):
    def fifty_times(self, interrupt):
        self.assertEqual(self.kernel.run(ENDLESS_SETUP).reply["status"], "ok")
        for i in range(50):
            code = ENDLESS[i % len(ENDLESS)]
            request = self.client.execute('fmt.Println("started")\n' + code, allow_stdin=True)
            self.kernel.await_published(request, "stream")
            interrupt()
            self.assertEqual(self.kernel.answer(request).reply.get("ename"), "Interrupted", code)
            self.assertEqual(self.kernel.run("next()").result(), str(i + 1))

    def test_button(self):
        self.fifty_times(self.kernel.manager.interrupt_kernel)

    def test_signal(self):
        self.fifty_times(lambda: self.kernel.manager.signal_kernel(signal.SIGINT))

    def test_an_idle_kernel_forgets_an_interrupt(self):
        self.client.control_channel.send(self.client.session.msg("interrupt_request", {}))
        self.assertEqual(self.client.get_control_msg(timeout=PATIENCE)["content"], {"status": "ok"})
        self.assertEqual(self.kernel.run("s := 0\nfor i := range 100000 { s += i }\ns").result(), "4999950000")

    def test_control_answers_while_a_cell_runs(self):
        self.kernel.await_published(self.client.execute("for {}"), "execute_input")
        self.client.control_channel.send(self.client.session.msg("kernel_info_request", {}))
        self.assertEqual(self.client.get_control_msg(timeout=PATIENCE)["content"]["implementation"], "kalmanac")


if __name__ == "__main__":
    unittest.main()
