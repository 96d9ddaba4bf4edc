"""From an empty page to a Word report, with the mouse, as someone who has never programmed would do it."""

import re
import zipfile

import pytest

import rpgt

PLACES = {"0": (380, 170), "1": (380, 350), "2": (130, 260), "3": (630, 170), "4": (630, 350)}
STATUSES = {"1": "reduced", "2": "failed", "3": "failed", "4": "failed"}
RATES = {
    ("0", "1"): "lambda1",
    ("0", "3"): "lambda",
    ("1", "0"): "g(t)",
    ("1", "2"): "lambda2",
    ("1", "4"): "lambda",
    ("2", "0"): "h(t)",
    ("3", "0"): "f(t)",
    ("4", "1"): "f(t)",
}
REPAIR_RATES = {"f": "w", "g": "w1", "h": "w2"}
VALUES = {"λ": "0.01", "λ₁": "0.005", "λ₂": "0.005", "w": "0.8", "w₁": "0.8", "w₂": "0.8"}
PUBLISHED_MTSF = "99.696"
"""Bablesh, Jindal, Goel, Gupta and Singh (2012), Table 6."""


def outline(page, state):
    return page.locator(f'[data-state="{state}"] .outline')


def centre(page, state):
    """Found and measured in one step, since the canvas replaces a state's shapes when results arrive."""
    box = page.evaluate(
        "name => document.querySelector(`[data-state='${name}'] .outline`).getBoundingClientRect().toJSON()",
        state,
    )
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def draw(page):
    for state, place in PLACES.items():
        page.mouse.dblclick(*place)
        outline(page, state).wait_for()
        if state in STATUSES:
            page.get_by_role("group", name="Status").get_by_role("button", name=STATUSES[state]).click()
            page.get_by_label("Busy", exact=True).check()
    for (source, target), rate in RATES.items():
        page.mouse.move(*centre(page, source))
        page.mouse.down()
        page.mouse.move(*centre(page, target), steps=3)
        page.mouse.up()
        page.get_by_label(f"Rate from {source} to {target}").fill(rate)
        page.keyboard.press("Enter")


def give_values(page):
    for clock, rate in REPAIR_RATES.items():
        page.get_by_label(f"Law of {clock}").select_option("Exponential")
        page.get_by_label(f"rate of {clock}").fill(rate)
    for symbol, value in VALUES.items():
        page.get_by_label(f"Value of {symbol}", exact=True).fill(value)


def wait_for_mtsf(page):
    page.get_by_role("region", name="Numbers").get_by_text(PUBLISHED_MTSF, exact=True).wait_for()


def test_draw_analyse_save_reopen_and_report(page, editor, tmp_path):
    file = tmp_path / "plant.toml"
    page.goto(editor.use(file).url)
    page.get_by_role("button", name="Add state").wait_for()
    draw(page)
    give_values(page)
    wait_for_mtsf(page)

    page.get_by_role("tab", name="Paths").click()
    page.get_by_text(re.compile(r"^\{0, ?1, ?2, ?0\}$")).first.hover()
    page.locator(".arrow.lit").first.wait_for(state="attached")
    lit = page.locator(".arrow.lit").evaluate_all("all => all.map(a => [a.dataset.from, a.dataset.to])")
    assert sorted(lit) == [["0", "1"], ["1", "2"], ["2", "0"]]

    page.keyboard.press("Control+s")
    page.get_by_text("plant.toml · saved").wait_for()
    saved = rpgt.load(file)
    assert {(source, target): rate for source, target, rate in saved.edges(data="rate")} == RATES
    assert rpgt.analyse(saved).value("availability") == pytest.approx(0.987616, abs=1e-6)  # their Table 7

    page.goto(editor.use(file).url)
    wait_for_mtsf(page)
    outline(page, "0").wait_for()
    assert centre(page, "2")[0] < centre(page, "0")[0] < centre(page, "3")[0]
    assert centre(page, "0")[1] < centre(page, "2")[1] < centre(page, "1")[1]

    page.get_by_role("tab", name="Download").click()
    with page.expect_download(timeout=120_000) as started:
        page.get_by_role("button", name="Download report").click()
    assert started.value.suggested_filename.endswith(".docx")
    with zipfile.ZipFile(started.value.path()) as report:
        text = report.read("word/document.xml").decode()
    assert "<m:oMath" in text
    assert PUBLISHED_MTSF in text
