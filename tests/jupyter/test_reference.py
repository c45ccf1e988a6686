"""Runs a file of reference cases, named on the command line, through one kernel."""

import json
import sys
import unittest

from harness import KernelCase


def shown(message):
    if message["msg_type"] == "stream" and message["content"]["name"] == "stdout":
        return message["content"]["text"]
    if message["msg_type"] == "execute_result":
        return message["content"]["data"]["text/plain"] + "\n"
    return ""


class Reference(KernelCase):
    def test_cases(self):
        with open(sys.argv[1], encoding="utf-8") as file:
            cases = json.load(file)
        self.assertTrue(cases)
        for case in cases:
            with self.subTest(case["name"]):
                self.kernel.run("%reset")
                answers = [self.kernel.run(cell) for cell in case["cells"]]
                errors = "\n".join(line for a in answers for line in a.reply.get("traceback", []))
                self.assertEqual([i for i, a in enumerate(answers) if a.reply["status"] != "ok"], case.get("fails", []), errors)
                self.assertEqual("".join(shown(m) for a in answers for m in a.published), case["stdout"])
                for words in case.get("errorHas", []):
                    self.assertIn(words, errors.lower())


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
