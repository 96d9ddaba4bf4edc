import pytest

from rpgt.cli.controls import CommandLine
from rpgt.controls import spelled_by

EXPECT_FLAGS = {
    "test_explicit_files_that_are_refused",
    "test_a_code_page_is_asked_for_and_never_guessed",
    "test_marks_from_flags",
}


@pytest.fixture(autouse=True)
def spelling(request):
    """These tests call `load`, and expect its messages as the command words them."""
    if request.node.originalname in EXPECT_FLAGS:
        with spelled_by(CommandLine()):
            yield
    else:
        yield
