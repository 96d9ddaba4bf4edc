"""How soon the editor's numbers and formulas follow an edit of `maintenance-inspection`. Needs Linux.

Each time runs from the change to the document until the page, in Chromium, holds the new result. It includes
the real server and its workers, and the pause before formulas are asked for. The CPU time is the workers'.
"""

import os
import shutil
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import rpgt
from rpgt.editor.document import from_diagram
from rpgt.editor.server import Editor

REPEATS = 11
TARGETS = {"numbers": 150, "formulas": 1000}
"""In milliseconds."""
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]

# Answers when the numbers are shown. `formulasShown` is a promise of the time at which the formulas are.
EDIT = """async (changes) => {
  const { store } = await import("./store.js");
  const start = performance.now();
  store.change((document) => Object.assign(document, changes));
  const shown = (selector) => new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (!document.querySelector(selector)) return;
      observer.disconnect();
      resolve(performance.now() - start);
    });
    observer.observe(document.querySelector(".live"), { subtree: true, childList: true, attributes: true });
  });
  window.formulasShown = shown("[aria-label=Formulas] [data-agrees=true]");
  return shown("[aria-label=Numbers] [data-agrees=true]");
}"""


def new_value(document, k):
    return {"parameters": {**document["parameters"], "lambda": f"0.0{k + 11}"}}


def new_label(document, k):
    first, *others = document["arrows"]
    return {"arrows": [{**first, "rate": f"{k + 2}*lambda"}, *others]}


def cpu_milliseconds(editor):
    files = (Path(f"/proc/{worker.process.pid}/schedstat") for worker in list(editor.pool.workers))
    return sum(int(file.read_text().split()[0]) for file in files) / 1e6


def follow(page, editor, changes):
    """The milliseconds, and the CPU milliseconds, until the numbers and until the formulas."""
    before = cpu_milliseconds(editor)
    numbers = page.evaluate(EDIT, changes), cpu_milliseconds(editor) - before
    formulas = page.evaluate("formulasShown"), cpu_milliseconds(editor) - before
    return {"numbers": numbers, "formulas": formulas}


def main():
    document = from_diagram(rpgt.example("maintenance-inspection"))
    with Editor() as editor, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.goto(editor.url)
        page.wait_for_selector(".live[aria-busy=false]")
        follow(page, editor, document)
        print("| edit | result | median | slowest | CPU, median | target |\n" + "|---" * 6 + "|")
        for name, edit in (("a parameter's value", new_value), ("an arrow's label", new_label)):
            runs = [follow(page, editor, edit(document, k)) for k in range(REPEATS)]
            for result, target in TARGETS.items():
                times, cpu = zip(*(run[result] for run in runs), strict=True)
                figures = statistics.median(times), max(times), statistics.median(cpu), target
                print(f"| {name} | {result} | {' | '.join(f'{figure:.0f} ms' for figure in figures)} |")
    print(f"\nLoad average: {os.getloadavg()[0]:.1f}, on {os.cpu_count()} cores.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as drafts:
        os.environ["RPGT_STATE"] = drafts
        main()
