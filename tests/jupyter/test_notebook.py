"""Runs the notebook named on the command line under nbclient, in an empty folder."""

import sys
import unittest

import nbformat
from nbclient import NotebookClient


def kinds_of_output(notebook):
    """Says for each cell what it shows, leaving out erased progress bars and the numbers themselves."""
    return [
        sorted({kind for o in cell.get("outputs", []) for kind, content in o.get("data", {o.output_type: True}).items() if content})
        for cell in notebook.cells
    ]


class Notebook(unittest.TestCase):
    def test_it_runs_and_shows_what_is_stored(self):
        notebook = nbformat.read(sys.argv[1], as_version=nbformat.NO_CONVERT)
        nbformat.validate(notebook)
        stored = kinds_of_output(notebook)
        self.assertTrue(any(stored), "the notebook is stored without its outputs")
        NotebookClient(notebook, timeout=240).execute()
        self.assertEqual(kinds_of_output(notebook), stored, "refresh it: kalmanac run F --output F")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
