"""The page's document and its undo history."""

import json

DOCUMENT = {
    "initial": "1",
    "states": [{"name": name, "status": "up", "at": [0, 0]} for name in ("1", "2", "11")],
    "arrows": [{"from": "1", "to": "2", "rate": "a"}, {"from": "2", "to": "11", "rate": "b"}],
    "counts": {"entries": [1, 11], "moves": "1 -> 2"},
    "measures": {"share": "P(1) + P(11)"},
}


def run(page, editor, script):
    page.goto(editor.url)
    return page.evaluate(
        f"""async (document) => {{
            const store = new (await import("./store.js")).Store();
            store.replace(document, {{undoable: false}});
            {script}
        }}""",
        DOCUMENT,
    )


def test_what_names_a_state_follows_its_renaming_and_removal(page, editor):
    script = 'store.renameState("1", "new"); store.removeStates(["11"]); return store.document;'
    document = run(page, editor, script)
    assert document["initial"] == "new"
    assert document["arrows"] == [{"from": "new", "to": "2", "rate": "a"}]
    assert document["counts"] == {"entries": ["new"], "moves": ["new -> 2"]}
    assert document["measures"] == {"share": "P(new) + P(11)"}


def test_a_drag_is_one_undo_step_and_leaves_the_results_fresh(page, editor):
    script = """
        const before = store.modelRevision;
        for (const x of [1, 2, 3]) store.change((next) => (next.states[0].at = [x, 0]), {merge: "drag"});
        store.undo();
        return [store.document.states[0].at, store.canUndo, store.modelRevision - before];
    """
    assert run(page, editor, script) == [[0, 0], False, 0]


def test_claims_follow_a_renamed_state(page, editor):
    before_and_after = [
        ({"measure": "P(1)/P(11)", "formula": "mu(1)*p(1, 2)/exp(1)"},
         {"measure": "P(new)/P(11)", "formula": "mu(new)*p(new, 2)/exp(1)"}),
        ({"measure": "paths(1,11)", "value": "{1,2,11} {2,(1),11}", "label": "Table (1)"},
         {"measure": "paths(new,11)", "value": "{new,2,11} {2,(new),11}", "label": "Table (1)"}),
        ({"measure": "base_state", "value": 1}, {"measure": "base_state", "value": "new"}),
        ({"measure": "V(1,1)", "value": "1"}, {"measure": "V(new,new)", "value": "1"}),
        ({"measure": "mtsf", "formula": "N/a^{1}", "where": {"N": "mu'(1)"}},
         {"measure": "mtsf", "formula": "N/a^{1}", "where": {"N": "mu'(new)"}}),
    ]  # fmt: skip
    before, after = map(list, zip(*before_and_after, strict=True))
    script = f"""
        store.change((next) => (next.claims = {json.dumps(before)}));
        store.renameState("1", "new");
        return store.document.claims;
    """
    assert run(page, editor, script) == after
