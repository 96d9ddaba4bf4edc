"""A failure log in the editor."""

import base64

import pytest
from scipy.stats import chi2

import rpgt
from rpgt.editor.jobs import downloads, opening

UNIT = """\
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
# With the day first: two failures in 4 + 6 days of work, and two repairs in 1 + 0.5 days.
HISTORY = """\
time,state
01/02/2025,good
05/02/2025,bad
06/02/2025,good
12/02/2025,bad
12/02/2025 12:00,good
"""
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  const drop = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
  document.getElementById("canvas").dispatchEvent(drop);
}"""
PARAMETERS = "async () => (await import('./store.js')).store.document.parameters"


def opened(text, **request):
    file = {"name": "plant.csv", "base64": base64.b64encode(text.encode()).decode()}
    return opening.open({"file": file, "names": ["g", "lambda"], **request})


@pytest.mark.parametrize(
    "text",
    [
        HISTORY,
        "cause,down,up\nbad,10,12\n",
        "name,time,censored\ng,3,0\n",
        "name,events,exposure\nlambda,14,61320\n",
        "g(t),λ\n1,20\n2,30\n",
        "time,state\n",
    ],
)
def test_a_log_is_not_opened_as_a_diagram(text):
    assert list(opened(text)) == ["log"]


def test_the_user_decides_on_a_table_that_could_be_either():
    text = "from,to,rate,cause\n0,1,lambda,wear\n1,0,mu,repair\n"
    assert opened(text)["choice"]["setting"] == "kind"
    assert len(opened(text, kind="diagram")["document"]["arrows"]) == 2
    assert list(opened(text, kind="log")) == ["log"]


def test_a_dropped_log_gives_estimates_for_the_diagram_and_the_report(page, editor, tmp_path):
    path = tmp_path / "unit.toml"
    path.write_text(UNIT)
    page.goto(editor.use(path).url)
    page.locator('[data-state="good"]').wait_for()
    page.evaluate(DROP, ["plant.csv", HISTORY])
    page.get_by_role("button", name="Day first").click()
    page.get_by_role("button", name="Rates are per hour").click()
    page.get_by_text("so rates are per hour").wait_for()
    page.get_by_label("Rates are per").select_option("day")
    page.get_by_text("so rates are per day").wait_for()
    assert f"{chi2.ppf(0.025, 4) / (2 * 10):.6g}" in page.locator("#panel-data").inner_text()
    assert page.get_by_role("tablist").evaluate("list => list.scrollWidth <= list.clientWidth")

    page.get_by_role("button", name="Put the estimates into the diagram").click()
    assert page.evaluate(PARAMETERS) == {"lambda": "0.2", "mu": "1.33333"}
    page.get_by_role("button", name="Undo").click()
    assert page.evaluate(PARAMETERS) == {"lambda": "0.04", "mu": "1"}

    page.click("#tab-downloads")
    page.get_by_role("region", name="Report").get_by_label("Format").select_option("html")
    with page.expect_download() as started:
        page.get_by_role("button", name="Download report").click()
    report = started.value.path().read_text(encoding="utf-8")
    assert "rates are per day" in report
    assert "1.3333" in report


def test_a_log_with_other_headings_is_told_the_right_ones(page, editor, tmp_path):
    path = tmp_path / "unit.toml"
    path.write_text(UNIT)
    page.goto(editor.use(path).url)
    page.click("#tab-data")
    log = {"name": "plant.csv", "mimeType": "text/csv", "buffer": b"Pump,Broke,Mended\nP1,Monday,Friday\n"}
    page.get_by_label("Failure log").set_input_files(log)
    page.get_by_text("save it and choose it again").wait_for()
    assert page.get_by_role("rowheader", name="cause, down, up").is_visible()


def test_a_report_on_a_log_with_dates_waits_for_the_unit_of_time():
    document = opening.opened("unit.toml", UNIT.encode())["document"]
    file = {"name": "plant.csv", "base64": base64.b64encode(HISTORY.encode()).decode()}
    log = {"file": file, "date_order": "dmy"}
    with pytest.raises(rpgt.RpgtError, match="unit of time"):
        downloads.download({"document": document, "what": "report", "format": "text", "log": log})
