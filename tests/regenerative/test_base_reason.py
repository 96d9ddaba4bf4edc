"""The reason for the base state reads as plain sentences."""

from helpers import make

import rpgt


def test_a_tie_that_the_initial_state_settles():
    assert rpgt.analyse(rpgt.example("reduced-capacity")).base_reason == (
        "it has the most simple circuits (3). So does state 1. The tie goes to 0, which is the initial state"
    )


def test_several_rivals():
    assert "So do states 1 and 2. " in rpgt.analyse(make("0 1 a; 1 2 b; 2 0 c", failed="2")).base_reason
