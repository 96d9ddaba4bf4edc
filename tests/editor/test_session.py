"""Opening and saving the file that the editor was started on, and its drafts."""

import base64
import codecs
import os
import stat
import tomllib

import pytest

import rpgt

UNIT = """# my pump
initial = "0"

[states]
0 = "up"  # as new
1 = "failed"

[transitions]
"1 -> 0" = "mu"
"0 -> 1" = "lambda"  # from the log
"""


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "pump.toml"
    path.write_bytes(UNIT.encode())
    return path


def edited(session):
    """What the page sends once the failure rate has been doubled."""
    for arrow in session["document"]["arrows"]:
        arrow["rate"] = arrow["rate"].replace("lambda", "2*lambda")
    return {"document": session["document"], "revision": session["revision"]}


def test_saving_keeps_comments_and_order(editor, file):
    saved = editor.post("save", **edited(editor.use(file).get("session")))
    text = file.read_text()
    assert all(comment in text for comment in ("# my pump", "# as new", "# from the log"))
    assert list(tomllib.loads(text)["transitions"]) == ["1 -> 0", "0 -> 1"]
    assert rpgt.load(file)["0"]["1"]["rate"] == "2*lambda"
    assert saved["revision"] == editor.get("session")["revision"]
    assert list(file.parent.iterdir()) == [file]


def test_saving_keeps_what_notepad_wrote(editor, file):
    file.write_bytes(codecs.BOM_UTF8 + UNIT.replace("\n", "\r\n").encode())
    editor.post("save", **edited(editor.use(file).get("session")))
    data = file.read_bytes()
    assert b"2*lambda" in data and data.startswith(codecs.BOM_UTF8 + b"# my")
    assert data.count(b"\n") == data.count(b"\r\n")


def test_a_change_on_disk_is_not_overwritten_though_size_and_time_are_the_same(editor, file):
    work, before = edited(editor.use(file).get("session")), file.stat()
    theirs = UNIT.replace("mu", "nu").encode()
    file.write_bytes(theirs)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    editor.post("draft", **work)
    assert editor.post("save", **work)["conflict"]
    assert editor.post("save", document=work["document"])["conflict"]
    assert file.read_bytes() == theirs
    assert editor.get("session")["draft"]["outdated"]


def test_a_change_on_disk_during_the_save_is_not_overwritten(editor, file, monkeypatch):
    work = edited(editor.use(file).get("session"))
    run = editor.server.pool.run

    async def interfering(job, request):
        file.write_text("# theirs")
        return await run(job, request)

    monkeypatch.setattr(editor.server.pool, "run", interfering)
    assert editor.post("save", **work)["conflict"]
    assert file.read_text() == "# theirs"


def test_a_second_tab_does_not_overwrite_the_first(editor, file):
    second = editor.use(file).get("session")
    editor.post("save", **edited(editor.get("session")))
    assert editor.post("save", document=second["document"], revision=second["revision"])["conflict"]


def test_a_new_file_is_created_by_saving_and_the_page_cannot_name_another(editor, file):
    document = editor.use(file).get("session")["document"]
    document["arrows"][0]["rate"] = ""
    new, other = file.with_name("new.toml"), str(file.with_name("other.toml"))
    session = editor.use(new).get("session")
    assert session["writable"] and not new.exists()
    editor.post("save", document=document, revision=session["revision"], name=other, path=other)
    assert sorted(file.parent.iterdir()) == [new, file]
    assert editor.get("session")["document"] == document


def test_another_format_opens_and_is_never_written(editor, tmp_path):
    table, text = tmp_path / "pump.csv", "from,to,rate\n0,1,lambda\n1,0,mu\n"
    table.write_text(text)
    session = editor.use(table).get("session")
    assert len(session["document"]["arrows"]) == 2 and not session["writable"]
    assert "left as it is" in editor.post("save", **edited(session))["error"]
    assert table.read_text() == text


@pytest.mark.parametrize(
    "mistake", [('"mu"', '"mu +"'), ('"failed"', '"faild"'), ('initial = "0"', 'initial = "7"')]
)
def test_a_file_with_a_mistake_opens_to_be_mended(editor, file, mistake):
    file.write_text(UNIT.replace(*mistake))
    session = editor.use(file).get("session")
    assert len(session["document"]["states"]) == 2 and session["writable"]


def test_a_file_that_is_not_toml_says_where_and_is_left_alone(editor, file):
    document = editor.use(file).get("session")["document"]
    broken = UNIT.replace("[states]", "[states")
    file.write_text(broken)
    session = editor.get("session")
    assert "line 4" in session["problem"] and not session["writable"]
    assert "error" in editor.post("save", document=document, revision=session["revision"])
    assert file.read_text() == broken


def test_an_upload_opens_no_neighbour(editor, tmp_path, monkeypatch):
    chain = tmp_path / "x.tra"
    chain.write_text("2 2\n0 1 0.5\n1 0 3\n")
    chain.with_suffix(".lab").write_text('0="init" 1="failed"\n0: 0\n1: 1\n')
    monkeypatch.chdir(tmp_path)
    named = editor.use(chain).get("session")["document"]
    assert [state["status"] for state in named["states"]] == ["up", "failed"]
    for name in ("x.tra", str(chain)):
        upload = {"name": name, "base64": base64.b64encode(chain.read_bytes()).decode()}
        answer = editor.job("open", file=upload)
        assert [state["status"] for state in answer["document"]["states"]] == ["up", "up"]


def test_a_draft_is_offered_for_its_own_file_until_it_is_saved(editor, file, state_folder):
    work = edited(editor.use(file).get("session"))
    editor.post("draft", **work)
    assert editor.use(None).get("session")["draft"] is None
    draft = editor.use(file).get("session")["draft"]
    assert draft["document"] == work["document"] and not draft["outdated"]
    assert file.read_text() == UNIT
    editor.post("save", **work)
    assert not list(state_folder.rglob("*.json"))


def test_two_editors_keep_a_draft_each(editor):
    for title in ("first", "second"):
        editor.use(None).post("draft", document={"title": title})
    for title in ("second", "first"):
        assert editor.use(None).get("session")["draft"]["document"] == {"title": title}
        editor.post("draft", document=None)
    assert editor.get("session")["draft"] is None


def test_a_restored_draft_leaves_no_older_copy(editor, state_folder):
    editor.post("draft", document={"title": "mine"})
    editor.post("draft", document=editor.use(None).get("session")["draft"]["document"])
    assert len(list(state_folder.rglob("*.json"))) == 1


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps the whole state folder private")
def test_drafts_are_private(editor, state_folder):
    editor.post("draft", document={})
    assert [stat.S_IMODE(path.stat().st_mode) for path in sorted(state_folder.rglob("*"))] == [0o700, 0o600]


def test_a_damaged_draft_is_passed_over(editor, state_folder):
    editor.post("draft", document={"title": "whole"})
    (state_folder / "drafts" / "untitled-0.json").write_text('{"document": {')
    assert editor.use(None).get("session")["draft"]["document"] == {"title": "whole"}


def test_a_draft_that_cannot_be_kept_says_so(editor, state_folder):
    (state_folder / "drafts").touch()
    assert "Save often" in editor.post("draft", document={})["error"]
