"""Running cells: output, options, failures, input and display."""

import unittest

from harness import PATIENCE, KernelCase


class Execute(KernelCase):
    def test_many_lines_arrive_whole_in_few_messages(self):
        answer = self.kernel.run('for i := range 20000 { fmt.Println("λ", i) }')
        self.assertEqual(answer.stream(), "".join(f"λ {i}\n" for i in range(20000)))
        self.assertLess(len(answer.published), 200)

    def test_output_keeps_its_order(self):
        answer = self.kernel.run(
            """import "os"
            for i := range 50 {
                fmt.Print("a", i)
                fmt.Fprint(os.Stderr, "b", i)
                fmt.Fprint(os.Stdout, "c", i)
                os.Stderr.WriteString("d")
                display.Show(i)
            }"""
        )
        seen = [
            m["content"]["text"] if m["msg_type"] == "stream" else m["content"]["data"]["text/plain"]
            for m in answer.published[2:-1]
        ]
        self.assertEqual(seen, [s for i in range(50) for s in (f"a{i}", f"b{i}", f"c{i}", "d", str(i))])

    def test_a_large_write_is_not_cut_inside_a_character(self):
        answer = self.kernel.run('import ("os"; "strings")\n_, _ = os.Stdout.WriteString(strings.Repeat("年", 1000000))')
        self.assertEqual(answer.stream(), "年" * 1000000)

    def test_output_arrives_while_the_cell_runs(self):
        request = self.client.execute('fmt.Print("early")\nfor {}')
        self.assertEqual(self.kernel.await_published(request, "stream")["content"]["text"], "early")

    def test_silent_and_store_history(self):
        self.assertEqual(self.kernel.run("x := 1").reply["execution_count"], 1)
        silent = self.kernel.run("x++\nfmt.Println(x)\nx", silent=True)
        self.assertEqual([m["msg_type"] for m in silent.published], ["status", "status"])
        self.assertEqual(self.kernel.run("x", store_history=False).result(), "2")
        self.assertEqual(self.kernel.run("x * 2").reply["execution_count"], 2)
        history = self.kernel.answer(self.client.history(hist_access_type="tail", n=10, output=True))
        self.assertEqual(history.reply["history"], [[1, 1, ["x := 1", None]], [1, 2, ["x * 2", "4"]]])

    def test_user_expressions(self):
        results = self.kernel.run("x := 3", user_expressions={"a": "x + 1", "b": "y"}).reply["user_expressions"]
        self.assertEqual(results["a"]["data"], {"text/plain": "4"})
        self.assertEqual(results["b"]["status"], "error")

    def test_stop_on_error(self):
        self.kernel.run('import "time"\nn := 0')
        for stop, status, n in [(True, "aborted", "0"), (False, "ok", "3")]:
            failing = self.client.execute('time.Sleep(time.Second / 2)\npanic("no")', stop_on_error=stop)
            queued = [self.client.execute("n++") for _ in range(3)]
            self.assertEqual(self.kernel.answer(failing).reply["status"], "error")
            self.assertEqual([self.kernel.answer(r).reply["status"] for r in queued], [status] * 3)
            self.assertEqual(self.kernel.run("n").result(), n)

    def test_input(self):
        request = self.client.execute('var a, b int\nfmt.Print("two numbers: ")\nfmt.Scan(&a, &b)\na * b', allow_stdin=True)
        for line in ["6", "7"]:
            self.assertEqual(self.client.get_stdin_msg(timeout=PATIENCE)["msg_type"], "input_request")
            self.client.input(line)
        answer = self.kernel.answer(request)
        self.assertEqual((answer.stream(), answer.result()), ("two numbers: ", "42"))
        refused = self.kernel.run("_, e := fmt.Scan(&a)\ne != nil", allow_stdin=False)
        self.assertEqual(refused.result(), "true")
        self.assertIn("no typed input", refused.stream("stderr"))

    def test_progress_updates_one_display_and_leaves_nothing(self):
        answer = self.kernel.run('import "time"\nfor range display.Progress("<b>", 15) { time.Sleep(time.Second / 10) }')
        (first,), updates = answer.of_type("display_data"), answer.of_type("update_display_data")
        self.assertIn("&lt;b&gt; <progress", first["data"]["text/html"])
        self.assertEqual({u["transient"]["display_id"] for u in updates}, {first["transient"]["display_id"]})
        self.assertEqual(updates[-1]["data"], {"text/plain": ""})

    def test_positions_count_code_points(self):
        self.kernel.run("λx := 1")
        code = '_ = "😀年" + fmt.Sprint(λ) // rest'
        at = code.index("λ") + 1
        reply = self.kernel.answer(self.client.complete(code, at)).reply
        self.assertEqual((reply["matches"], reply["cursor_start"], reply["cursor_end"]), (["λx"], at - 1, at))
        for outside in [-5, 10**6]:
            self.assertEqual(self.kernel.answer(self.client.complete("λ", outside)).reply["status"], "ok")
            self.assertEqual(self.kernel.answer(self.client.inspect("λx", outside)).reply["status"], "ok")

    def test_restart_forgets(self):
        self.kernel.run("x := 1")
        self.kernel.manager.restart_kernel()
        self.client.wait_for_ready(timeout=PATIENCE)
        reply = self.kernel.run("x").reply
        self.assertEqual((reply["status"], reply["execution_count"]), ("error", 1))

    def test_shutdown_while_a_cell_runs(self):
        self.kernel.await_published(self.client.execute("for {}"), "execute_input")
        self.client.shutdown(restart=True)
        self.assertEqual(self.client.get_control_msg(timeout=PATIENCE)["content"], {"status": "ok", "restart": True})
        self.assertEqual(self.kernel.await_exit(), 0)


if __name__ == "__main__":
    unittest.main()
