"""The manual's examples run, and its references are complete. docs/contributing.md gives the conventions."""

import doctest
import re
import shlex
from pathlib import Path

import nbformat
import pytest
import typer
from nbclient import NotebookClient

import rpgt
from rpgt.cli.app import app

ROOT = Path(__file__).resolve().parents[1]
PAGES = {page.name: page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
BLOCK = re.compile(r'(?ms)^```(\w+)(?: title="(.*?)")?\n(.*?)^```')


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", [name for name in PAGES if re.search("```(console|pycon)", text_of(name))])
def test_examples(name, cli):
    python = ""
    for language, file, body in BLOCK.findall(text_of(name)):
        if file:
            Path(file).write_text(body, encoding="utf-8")
        if language == "pycon":
            python += f"{body}\n"
        for command, shown in re.findall(r"(?ms)^\$ rpgt (.*?)\n(.*?)(?=^\$|\Z)", body):
            outcome = cli(*shlex.split(command))
            assert (outcome.status == 2) == shown.startswith("error:"), (command, outcome.err)
            for part in shown.split("...\n"):
                assert squeezed(part) in squeezed(outcome.out + outcome.err), outcome.out + outcome.err
    examples = doctest.DocTestParser().get_doctest(python, {}, name, name, 0)
    assert not doctest.DocTestRunner().run(examples).failed


def test_the_table_in_the_readme_is_what_its_command_prints(cli):
    [command] = re.findall(r"\$ rpgt (sweep .*)", text_of("README.md"))
    assert cli(*shlex.split(command)).out.strip() in text_of("README.md")


def test_every_option_and_public_name_is_documented():
    commands = typer.main.get_command(app).commands
    options = {option.opts[0] for c in commands.values() for option in c.params if option.opts[0][0] == "-"}
    assert options <= set(re.findall(r"--[\w-]+", text_of("commands.md")))
    assert {*rpgt.__all__} <= set(re.findall(r"`(\w+)", text_of("api.md")))


def test_the_reference_has_every_public_name():
    # `analyze` is another spelling, with the same docstring.
    assert {"analyze", *re.findall(r"::: rpgt\.(\w+)", text_of("reference.md"))} == {*rpgt.__all__}


def test_the_readme_leads_to_every_page():
    assert {"README.md", *re.findall(r"\(docs/([\w-]+\.md)", text_of("README.md"))} == {*PAGES}


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "docs" / "pumps.ipynb", as_version=4)
    NotebookClient(notebook, timeout=120).execute(cwd=str(tmp_path))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {output.output_type for output in outputs} == {"execute_result"}
    shown = [output.data["text/plain"] for output in outputs]
    # Two units in cold standby have MTSF (2λ + μ)/λ², which is 5,200 at λ = 0.01 and μ = 0.5.
    assert "5200.0" in shown
    assert shown[-1] == "True"


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(name)):
        target = (PAGES[name].parent / file if file else PAGES[name]).read_text(encoding="utf-8")
        headings = re.findall(r"(?m)^#+ (.*)", target)
        assert anchor in ("", *(re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings))
