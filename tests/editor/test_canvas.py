"""Drawing with the mouse and the keyboard, in a real browser."""

import pytest

from rpgt.figures.curves import arc, loop
from rpgt.figures.scene import Box, Shape, size_for


def open_canvas(page, editor, document=None):
    """The results are left out: they are slow, and would write their own problems over a test's."""
    nothing = {"content_type": "text/javascript", "body": "export function mount() {}"}
    page.route("**/panels/results.js", lambda route: route.fulfill(**nothing))
    page.goto(editor.url)
    page.locator(".surface").wait_for()
    page.evaluate("async () => { window.store = (await import('./store.js')).store; }")
    if document:
        page.evaluate("document => store.replace(document)", document)


def three_states():
    places = {"0": [0, 0], "1": [120, 0], "2": [120, -100]}
    return {
        "states": [{"name": name, "status": "up", "at": at} for name, at in places.items()],
        "arrows": [{"from": "0", "to": "1", "rate": "a"}, {"from": "1", "to": "2", "rate": "b"}],
    }


def centre(page, selector):
    box = page.evaluate("s => document.querySelector(s).getBoundingClientRect().toJSON()", selector)
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def state(page, name):
    return centre(page, f'[data-state="{name}"] .outline')


def drag(page, start, *stops):
    page.mouse.move(start.real, start.imag)
    page.mouse.down()
    for stop in stops:
        page.mouse.move(stop.real, stop.imag, steps=2)
    page.mouse.up()


def arrows(page):
    return page.evaluate("store.document.arrows.map(arrow => [arrow.from, arrow.to, arrow.rate])")


def places(page):
    return page.evaluate("store.document.states.map(state => state.at)")


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def test_the_mouse_draws_states_arrows_and_loops(page, editor):
    open_canvas(page, editor)
    page.mouse.dblclick(150, 250)
    page.mouse.dblclick(400, 253)
    page.get_by_role("button", name="failed").click()
    before = places(page)
    assert before[0][1] == before[1][1]

    drag(page, state(page, 0), state(page, 1))
    page.keyboard.type("lambda1")
    assert page.locator(".in-place .preview").text_content() == "λ₁"
    press(page, "Enter")
    ring = state(page, 0) - 35j
    drag(page, ring, ring - 40j, state(page, 0))
    page.keyboard.type("<b>\n")
    drag(page, state(page, 0) + 35j, state(page, 0) + 160j)
    press(page, "Escape")

    assert arrows(page) == [["0", "1", "lambda1"], ["0", "0", "<b>"], ["0", "2", ""]]
    assert places(page)[:2] == before
    assert page.locator('[data-state="1"] polygon.failed').count() == 1
    assert page.locator('[data-from="0"][data-to="0"]').text_content() == "<b>"
    assert page.locator('[data-to="1"] math msub').text_content() == "λ1"


def test_dragging_needs_no_server_and_is_one_undo_step(page, editor):
    page.route("**/job/labels", lambda route: route.fulfill(json={"error": "busy"}))
    open_canvas(page, editor, three_states())
    scale = (state(page, 1) - state(page, 0)).real / 120
    revision = page.evaluate("store.modelRevision")

    drag(page, state(page, 1) + 60 - 50j, state(page, 2) - 50 + 50j)
    drag(page, state(page, 2), state(page, 2) + 41 * scale)
    assert places(page) == [[0, 0], [160, 0], [160, -100]]
    press(page, "Control+z")
    assert places(page) == [[0, 0], [120, 0], [120, -100]]

    middle = (state(page, 0) + state(page, 1)) / 2
    drag(page, middle + 2j, middle + 2j - 30j * scale)
    label = centre(page, '[data-to="1"] .label-box')
    drag(page, label, label + 20 * scale)
    arrow = page.evaluate("store.document.arrows[0]")
    assert arrow["bend"] == pytest.approx(30 / 120, abs=0.01)
    assert arrow["label_at"][0] == pytest.approx(20, abs=1)
    assert page.evaluate("store.modelRevision") == revision


def test_the_keyboard_adds_connects_moves_edits_and_deletes(page, editor):
    open_canvas(page, editor)
    page.locator(".surface").focus()
    press(page, "n n 4 c ArrowLeft Enter m u Enter")
    assert arrows(page) == [["1", "0", "mu"]]
    x, y = places(page)[0]
    press(page, "s ArrowUp ArrowUp Tab Control+a A Enter")
    assert page.evaluate("store.document.states") == [
        {"name": "A", "status": "up", "at": [x, y + 20]},
        {"name": "1", "status": "failed", "at": [x + 100, y]},
    ]
    assert arrows(page) == [["1", "A", "mu"]]
    press(page, "a Delete")
    assert arrows(page) == []
    press(page, "s Delete")
    assert len(places(page)) == 1


def test_the_view_marks_problems_routes_and_the_base(page, editor):
    open_canvas(page, editor, three_states())
    problem = {"arrow": ["1", "2"], "message": "<i>Write g(t).</i>"}
    view = {"problems": [problem], "highlight": ["0", "1"], "base": "1", "regenerative": ["0", "1"]}
    page.evaluate("view => store.setView(view)", view)
    page.locator('[data-to="2"] .label-box').hover()
    assert page.locator(".problem-note").inner_text() == problem["message"]
    assert page.locator(".arrow.lit").get_attribute("data-to") == "1"
    assert page.locator(".state.base").get_attribute("data-state") == "1"
    assert page.locator(".state .dot").count() == 2


def test_curves_and_sizes_are_the_figures(page, editor):
    open_canvas(page, editor)
    for status in ("up", "reduced", "stopped", "failed"):
        size = size_for(status, 40 + 33j)
        source, target = Shape(status, Box(5 - 3j, size)), Shape(status, Box(130 + 70j, size))
        found = page.evaluate(
            """async status => {
                const {arc, loop, sizeFor} = await import("./canvas/curves.js");
                const size = sizeFor(status, [40, 33]);
                const source = {status, size, at: [5, -3]};
                return [size, ...arc(source, {status, size, at: [130, 70]}, -0.3), ...loop(source, 2)];
            }""",
            status,
        )
        expected = [size, *arc(source, target, -0.3), *loop(source, 2)]
        assert [complex(*point) for point in found] == pytest.approx(expected)


def test_aligning_hides_no_state_under_another(page, editor):
    open_canvas(page, editor, three_states())
    page.evaluate("store.setView({selection: {states: ['0', '1', '2'], arrows: []}})")
    page.get_by_role("button", name="Align in a row").click()
    first, second, third = page.evaluate("store.document.states.map((state) => state.at)")
    assert [first, second] == [[0, 0], [120, 0]]
    assert third[1] == 0
    assert third[0] > 170


def test_the_rates_of_a_large_drawing_can_still_be_read(page, editor):
    document = three_states()
    document["states"][2]["at"] = [120, -460]
    open_canvas(page, editor, document)
    bottom, pixels_per_point = page.evaluate("""() => {
        const rate = document.querySelector(".arrow .lettering");
        const lowest = document.querySelector("[data-state='2'] .outline");
        const scale = rate.getBoundingClientRect().height / rate.offsetHeight;
        return [lowest.getBoundingClientRect().bottom, scale];
    }""")
    assert bottom < 640
    assert 11 * pixels_per_point > 13  # letters are set in 11 points
