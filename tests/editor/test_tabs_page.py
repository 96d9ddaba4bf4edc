"""The tabs in Chromium."""

import re

import pytest

import rpgt
from rpgt.editor.document import from_diagram


def in_store(page, script, argument=None):
    module = "const {store} = await import('./store.js')"
    return page.evaluate(f"async (argument) => {{ {module}; return {script}; }}", argument)


@pytest.fixture
def drawn(page, editor):
    page.goto(editor.url)
    page.locator("#tab-paths").wait_for()
    in_store(page, "store.replace(argument)", from_diagram(rpgt.example("reduced-capacity")))
    return page


def test_a_route_lights_up_and_the_base_state_carries_into_the_working(drawn):
    drawn.context.grant_permissions(["clipboard-read", "clipboard-write"])
    drawn.click("#tab-paths")
    drawn.get_by_text("{0,1,2,0}").first.focus()
    assert in_store(drawn, "store.view.highlight") == ["0", "1", "2", "0"]
    drawn.get_by_role("button", name="Make 1 the base state").click()
    drawn.click("#tab-working")
    working = drawn.locator("#panel-working")
    working.get_by_text("The base state is 1").wait_for()
    assert in_store(drawn, "store.view.highlight") == []
    working.locator(".tab-equations .tab-formula").first.click()
    working.get_by_role("button", name="Copy for Word").click()
    drawn.get_by_text("Paste it into Word").wait_for()
    copied = drawn.evaluate("navigator.clipboard.readText()")
    assert copied.startswith('<math xmlns="http://www.w3.org/1998/Math/MathML"')


def test_a_hidden_tab_asks_nothing_and_an_unfinished_diagram_is_no_error(drawn):
    drawn.click("#tab-paths")
    drawn.get_by_text("{0,1,2,0}").first.wait_for()
    drawn.click("#tab-downloads")
    asked = []
    drawn.on("request", lambda request: asked.append(request.url.rpartition("/")[2]))
    in_store(drawn, "store.change((document) => { document.arrows[0].rate = ''; })")
    drawn.wait_for_timeout(400)
    assert "circuits" not in asked
    drawn.click("#tab-paths")
    drawn.get_by_text("Nothing to show yet").wait_for()
    assert drawn.locator(".tab-route").count() == 0


def test_a_dropped_manuscript_is_checked_and_its_text_stays_text(drawn):
    drawn.click("#tab-checking")
    panel = drawn.locator("#panel-checking")
    panel.get_by_role("textbox").first.wait_for()
    transfer = drawn.evaluate_handle("""() => {
        const transfer = new DataTransfer();
        transfer.items.add(new File(["MTSF = 99.696\\n\\nfoo = bar(x)"], "<b>paper.md"));
        return transfer;
    }""")
    panel.dispatch_event("drop", {"dataTransfer": transfer})
    panel.get_by_text("Of 2 claims: 1 agrees, 1 was not checked.").wait_for()
    assert panel.get_by_role("heading").first.text_content() == "<b>paper.md"
    with drawn.expect_download() as started:
        panel.get_by_role("button", name="Download review").click()
        panel.get_by_role("button", name="Plain text").click()
    assert "foo = bar(x)" in started.value.path().read_text(encoding="utf-8")


def test_the_range_in_the_form_is_that_of_the_table(drawn):
    drawn.click("#tab-graphs")
    panel = drawn.locator("#panel-graphs")
    end = panel.get_by_label("To", exact=True)
    end.fill("0.01")
    end.press("Enter")
    panel.get_by_role("cell", name="0.015", exact=True).wait_for(state="detached")
    assert panel.locator("tbody tr").last.locator("td").all_text_contents() == ["0.01", "99.696"]
    panel.get_by_label("Measure").select_option("reliability")
    panel.get_by_role("cell", name="300", exact=True).wait_for()
    assert end.input_value() == "300"


def test_the_saved_claims_come_back_without_the_manuscript_and_survive_renaming(drawn):
    drawn.click("#tab-checking")
    panel = drawn.locator("#panel-checking")
    tally = panel.locator(".tab-output:not(.stale)").get_by_text(re.compile(r"^Of \d+ claims"))
    before = tally.inner_text().partition(".")[0]
    paper = {"name": "paper.md", "mimeType": "text/plain", "buffer": b"MTSF = 99.696"}
    panel.get_by_label("Manuscript").set_input_files(paper)
    panel.get_by_text("Everything agrees").wait_for()
    assert not panel.get_by_role("button", name="Check", exact=True).is_visible()
    in_store(drawn, "[store.renameState('0', 'good'), store.renameState('1', '0')]")
    panel.get_by_role("button", name="Remove").click()
    panel.get_by_text("The claims saved with this diagram").wait_for()
    assert tally.inner_text().partition(".")[0] == before


def test_a_formula_is_in_sight_beside_many_values_which_unfold_when_one_is_wanted(drawn):
    formula = drawn.locator(".formula[data-name=availability] math").first
    assert formula.bounding_box()["y"] < 650
    value = drawn.get_by_label("Value of λ", exact=True)
    assert not value.is_visible()
    assert "λ = 0.01, λ₁ = 0.005" in drawn.get_by_role("region", name="Parameters").inner_text()
    in_store(drawn, "store.change((document) => delete document.parameters.w)")
    value.wait_for()
