import pytest

UNIT = {
    "states": [
        {"name": "0", "status": "up", "at": [0, 0]},
        {"name": "1", "status": "failed", "busy": True, "at": [100, 0]},
    ],
    "arrows": [{"from": "0", "to": "1", "rate": "lambda"}, {"from": "1", "to": "0", "rate": "g(t)"}],
}
SOLVED = {**UNIT, "parameters": {"λ": "0.25"}, "clocks": {"g": "weibull(rate=2, shape=1)"}}


@pytest.fixture
def show(page, editor):
    def shown(document):
        page.goto(editor.url)
        page.wait_for_selector(".live[aria-busy=false]")
        page.evaluate("async (d) => (await import('./store.js')).store.replace(d)", document)

    return shown


def wait_for_value(page, measure, text):
    page.wait_for_selector(f".values:not(.stale) dd[data-name={measure}]:text-is('{text}')")


def stored(page, path):
    return page.evaluate(f"async () => (await import('./store.js')).store.{path}")


def test_values_a_law_and_a_profit_are_typed(page, show):
    show(UNIT)
    page.get_by_label("Value of λ").fill("0.25")
    page.get_by_label("Law of g").select_option("Erlang")
    page.get_by_label("k of g").fill("2")
    page.get_by_label("rate of g").fill("mu")
    page.get_by_label("Value of μ").fill("2")
    wait_for_value(page, "availability", "0.8")  # up for 4, and down for 2/2
    page.get_by_label("Name of a new measure").fill("profit")
    page.get_by_label("Definition of a new measure").fill("100*availability")
    page.keyboard.press("Enter")
    wait_for_value(page, "profit", "80")
    page.get_by_label("Slide λ").press("End")
    wait_for_value(page, "mtsf", "0.4")
    page.wait_for_selector(".formula[data-name=profit] math")
    assert stored(page, "document.clocks") == {"g": "erlang(2, mu)"}


def test_a_mistake_shows_in_its_row_and_the_old_results_are_stale(page, show):
    show(SOLVED)
    wait_for_value(page, "mtsf", "4")
    assert page.get_by_label("rate of g").input_value() == "2"
    assert not page.get_by_text("No state is marked Busy").is_visible()
    page.get_by_label("Value of λ").fill("")
    wait_for_value(page, "mtsf", "–")
    page.keyboard.type("1/")
    page.wait_for_selector(".parameter .row-problem:visible")
    assert [problem["parameter"] for problem in stored(page, "view.problems")] == ["lambda"]
    assert page.locator(".numbers .stale").count() == 1
    assert page.locator("[data-agrees=true]:visible").count() == 0


def test_a_late_answer_does_not_replace_a_newer(page, show):
    show(SOLVED)
    wait_for_value(page, "mtsf", "4")
    held = []
    page.route("**/job/numbers", lambda route: held.append((route, route.fetch())), times=1)
    page.get_by_label("Value of λ").fill("0.5")
    assert page.locator(".numbers .stale").count() == 1
    while not held:
        page.wait_for_timeout(10)
    page.get_by_label("Value of λ").fill("0.1")
    wait_for_value(page, "mtsf", "10")
    [(route, response)] = held
    route.fulfill(response=response)
    page.wait_for_selector("[aria-label=Formulas] [data-agrees=true]")
    assert page.locator("dd[data-name=mtsf]").inner_text() == "10"


def test_a_busy_period_of_nothing_is_explained(page, show):
    show(SOLVED | {"states": [state | {"busy": False} for state in UNIT["states"]]})
    wait_for_value(page, "busy", "0")
    assert page.get_by_text("No state is marked Busy").is_visible()
