"""Opening, saving and recovering work, in a real browser."""

import pytest

import rpgt

UNIT = """\
title = "One unit"  # a comment to keep

[parameters]
lambda = 0.04
mu = 1

[states]
good = { status = "up", at = [0, 0] }
bad = { status = "failed", at = [1, 0] }

[transitions]
"good -> bad" = "lambda"
"bad -> good" = "mu"
"""
TABLE = "from\tto\trate\nnew\tworn\t0.5\nworn\tnew\t2\n"


@pytest.fixture
def file(tmp_path, editor, page):
    path = tmp_path / "unit.toml"
    path.write_text(UNIT)
    page.goto(editor.use(path).url)
    page.locator('[data-state="good"]').wait_for()
    return path


def title(page):
    return page.get_by_role("banner").get_by_label("Title")


def press(page, words):
    page.get_by_role("button", name=words, exact=True).click()


def downloaded(page, words, folder):
    with page.expect_download() as started:
        press(page, words)
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def open_file(page, path):
    with page.expect_file_chooser() as chooser:
        press(page, "Open")
    chooser.value.set_files(path)


def test_a_change_on_disk_is_replaced_only_when_the_user_says_so(page, file, tmp_path):
    theirs = UNIT.replace("0.04", "0.05")
    file.write_text(theirs)
    title(page).fill("Mine")
    page.keyboard.press("Control+s")
    assert rpgt.load(downloaded(page, "Keep both: download mine", tmp_path)).title == "Mine"
    assert file.read_text() == theirs

    press(page, "Save")
    press(page, "Replace unit.toml")
    press(page, "Replace it with mine")
    page.get_by_text("unit.toml · saved").wait_for()
    assert rpgt.load(file).title == "Mine"
    assert "# a comment to keep" in file.read_text()


def test_unsaved_work_is_offered_back_and_still_notices_a_change_on_disk(page, file, editor):
    with page.expect_response("**/draft"):
        title(page).fill("Half done")
    file.write_text(UNIT.replace("One unit", "Theirs"))
    page.goto(editor.use(file).url)
    press(page, "Go on with it")
    page.get_by_text("unit.toml · not saved").wait_for()
    assert title(page).input_value() == "Half done"

    press(page, "Save")
    press(page, "Show the changed file")
    page.get_by_text("unit.toml · saved").wait_for()
    assert title(page).input_value() == "Theirs"
    press(page, "Undo")
    assert title(page).input_value() == "Half done"


def test_another_diagram_replaces_neither_unsaved_work_nor_the_file_unasked(page, file):
    title(page).fill("Mine")
    press(page, "Paste table")
    page.get_by_label("The table").fill(TABLE)
    press(page, "Draw it")
    press(page, "Don't save")
    page.get_by_role("dialog").get_by_text("does not say which states are failed").wait_for()
    press(page, "Close")
    page.locator('[data-state="worn"]').wait_for()
    press(page, "Save")
    page.get_by_role("dialog", name="Save over unit.toml?").wait_for()
    press(page, "Cancel")
    assert file.read_text() == UNIT

    press(page, "Undo")
    press(page, "Save")
    page.get_by_text("unit.toml · saved").wait_for()
    assert rpgt.load(file).title == "Mine"


def test_work_is_rescued_from_a_page_whose_server_is_gone(page, file, editor, tmp_path, console_errors):
    page.route("**/*", lambda route: route.abort())
    title(page).fill("Stranded")
    rescued = downloaded(page, "Download my work", tmp_path)

    other = page.context.new_page()
    page.close()
    other.goto(editor.use(None).url)
    open_file(other, rescued)
    other.get_by_text(f"Opened {rescued.name}").wait_for()
    saved = rpgt.load(downloaded(other, "Save", tmp_path))
    assert saved.title == "Stranded"
    assert rpgt.analyse(saved).value("mtsf") == pytest.approx(1 / 0.04)
    assert all("ERR_FAILED" in error for error in console_errors)
    console_errors.clear()


def test_a_dropped_file_is_opened_or_refused_in_plain_text(page, file):
    def drop(name, text):
        files = page.evaluate_handle(
            """([name, text]) => {
                const transfer = new DataTransfer();
                transfer.items.add(new File([text], name));
                return transfer;
            }""",
            [name, text],
        )
        page.dispatch_event("#canvas", "drop", {"dataTransfer": files})

    drop("<b>notes.toml", "not a diagram")
    page.get_by_role("heading", name="<b>notes.toml could not be opened").wait_for()
    press(page, "Close")
    assert title(page).input_value() == "One unit"

    drop("other.toml", UNIT.replace("One unit", "Dropped"))
    page.get_by_text("Opened other.toml").wait_for()
    assert title(page).input_value() == "Dropped"


def test_the_gallery_shows_each_diagram_in_small(page, file):
    press(page, "Examples")
    card = page.locator("button[value=age-replacement]")
    card.locator("svg").wait_for()
    diagram = rpgt.example("age-replacement")
    assert card.locator("path").count() == diagram.number_of_edges()
    assert card.locator(".up, .reduced, .stopped, .failed").count() == len(diagram)
    card.locator("svg").click()
    page.get_by_text("Opened age-replacement").wait_for()


def test_a_prism_file_is_asked_for_the_constant_that_shapes_it(page, file, tmp_path):
    pytest.importorskip("stormpy", reason="stormpy is not installed; it comes with the extra 'prism'")
    path = tmp_path / "spares.prism"
    path.write_text(
        "ctmc\nconst int N;\nmodule m\n  x : [0..N] init 0;\n  [] x<N -> 2 : (x'=x+1);\nendmodule\n"
        'label "failed" = x=N;\n'
    )
    open_file(page, path)
    page.get_by_label("Value of N").fill("3")
    page.keyboard.press("Enter")
    page.wait_for_selector("dd[data-name=mtsf]:text-is('1.5')")  # three stays of 1/2
