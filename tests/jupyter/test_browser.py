"""A first sitting in Jupyter Notebook, in Chromium, from "kalmanac notebook" on."""

import json
import os
import pathlib
import secrets
import shutil
import subprocess
import tempfile
import time
import unittest

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

PATIENCE = 60


class Browser(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        self.start_jupyter()
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--window-size=1200,1000",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", f"--user-data-dir={self.folder / 'profile'}",
        ]:
            options.add_argument(flag)
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        self.page = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.addCleanup(self.page.quit)

    def start_jupyter(self):
        runtime = self.folder / "runtime"
        self.token = secrets.token_hex()
        server = subprocess.Popen(
            [os.environ["KALMANAC"], "notebook", self.folder / "notebooks", "--", "--no-browser", "--allow-root", "--ip=127.0.0.1"],
            env={**os.environ, "JUPYTER_RUNTIME_DIR": str(runtime), "JUPYTER_TOKEN": self.token},
        )
        self.addCleanup(server.wait, PATIENCE)
        self.addCleanup(server.terminate)
        deadline = time.monotonic() + PATIENCE
        while not (written := [f for f in runtime.glob("nbserver-*.json") if f.stat().st_size]):
            self.assertIsNone(server.poll(), "Jupyter has ended")
            self.assertLess(time.monotonic(), deadline, "Jupyter did not start")
            time.sleep(0.1)
        self.url = json.loads(written[0].read_text())["url"]

    def until(self, condition, what):
        return WebDriverWait(self.page, PATIENCE, 0.1, [StaleElementReferenceException]).until(lambda _: condition(), what)

    def see(self, selector, text=""):
        def find():
            return next((e for e in self.page.find_elements(By.CSS_SELECTOR, selector) if e.is_displayed() and text in e.text), None)

        return self.until(find, f"no {selector} with {text!r}")

    def await_kernel(self):
        ready = "const k = window.Jupyter?.notebook?.kernel; return k?.is_connected() && k.info_reply.implementation"
        self.assertEqual(self.until(lambda: self.page.execute_script(ready), "no kernel"), "kalmanac")
        self.see("#kernel_indicator_icon.kernel_idle_icon")

    def type(self, *keys):
        ActionChains(self.page).send_keys(*keys).perform()

    def with_shift(self, key):
        ActionChains(self.page).key_down(Keys.SHIFT).send_keys(key).key_up(Keys.SHIFT).perform()

    def run_cell(self, code):
        self.type(code)
        self.with_shift(Keys.ENTER)

    def test_quickstart(self):
        self.page.get(f"{self.url}notebooks/01-quickstart.ipynb?token={self.token}")
        self.await_kernel()
        self.page.execute_script("Jupyter.notebook.clear_all_output()")
        self.assertFalse(self.page.find_elements(By.CSS_SELECTOR, ".output_area"))
        self.see("#celllink").click()
        self.see("#run_all_cells").click()
        self.see(".output_area table", "GIC")
        picture = self.see(".output_area img")
        self.until(lambda: picture.get_property("naturalWidth") > 300, "the picture is not drawn")
        self.until(lambda: not any("*" in p.text for p in self.page.find_elements(By.CSS_SELECTOR, ".input_prompt")), "cells still run")
        self.assertFalse(self.page.find_elements(By.CSS_SELECTOR, ".output_error"))

    def test_new_notebook(self):
        self.page.get(f"{self.url}tree?token={self.token}")
        self.until(lambda: self.page.find_elements(By.CSS_SELECTOR, "#kernel-kalmanac"), "the kernel is not offered")
        self.see("#new-dropdown-button").click()
        self.see("#kernel-kalmanac a", "Kalmanac").click()
        self.until(lambda: len(self.page.window_handles) == 2, "no new tab")
        self.page.switch_to.window(self.page.window_handles[1])
        self.await_kernel()

        self.see(".CodeMirror").click()
        self.type("answer := math.Hyp", Keys.TAB)
        self.see(".CodeMirror-code", "math.Hypot")
        self.with_shift(Keys.TAB)
        self.see("#tooltip", "func math.Hypot(")
        self.run_cell("(3, 4)")

        self.run_cell('fmt.Println("looping"); for {}')
        self.see(".output_stdout", "looping")
        self.see('[data-jupyter-action="jupyter-notebook:interrupt-kernel"]').click()
        self.see(".output_error", "nterrupted")
        self.page.find_elements(By.CSS_SELECTOR, ".CodeMirror")[-1].click()
        self.run_cell("answer * 111")
        self.see(".output_result", "555")

        self.page.execute_script("Jupyter.notebook.events.one('kernel_ready.Kernel', () => window.restarted = true)")
        self.see('[data-jupyter-action="jupyter-notebook:confirm-restart-kernel"]').click()
        self.see(".modal.in .btn-danger", "Restart").click()
        self.until(lambda: self.page.execute_script("return window.restarted"), "no restart")
        self.until(lambda: not self.page.find_elements(By.CSS_SELECTOR, ".modal-backdrop"), "the dialog stays")
        self.page.find_elements(By.CSS_SELECTOR, ".CodeMirror")[-1].click()
        self.run_cell("answer")
        self.see(".output_error", "undefined: answer")


if __name__ == "__main__":
    unittest.main()
