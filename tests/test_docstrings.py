"""Every public function, class and method documents its arguments and its result, and has an example."""

import inspect
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

import rpgt

PUBLIC = {name: getattr(rpgt, name) for name in rpgt.__all__}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if name not in CLASSES}
for class_name, owner in CLASSES.items():
    for name, member in vars(owner).items():
        is_public = name == "__call__" or not name.startswith("_")
        if is_public and (inspect.isfunction(member) or isinstance(member, classmethod)):
            FUNCTIONS[f"{class_name}.{name}"] = getattr(owner, name)


def undocumented(function):
    """The arguments that its docstring lacks, and those that the docstring invents."""
    entries = NumpyDocString(inspect.getdoc(function) or "")["Parameters"]
    described = {name.strip(" *") for entry in entries if entry.desc for name in entry.name.split(",")}
    return described ^ (set(inspect.signature(function).parameters) - {"self"})


def test_an_undocumented_argument_is_noticed():
    def scale(value, factor):
        """Multiply.

        Parameters
        ----------
        value : float
            What is scaled.
        """

    assert undocumented(scale) == {"factor"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_function(name):
    function = FUNCTIONS[name]
    sections = NumpyDocString(inspect.getdoc(function) or "")
    assert sections["Summary"] and sections["Examples"]
    assert not undocumented(function)
    if inspect.signature(function).return_annotation != "None":
        assert sections["Returns"] or sections["Yields"]


@pytest.mark.parametrize("name", CLASSES)
def test_class(name):
    sections = NumpyDocString(inspect.getdoc(CLASSES[name]))
    assert sections["Summary"] and sections["Examples"]


def test_type_checkers_are_told_of_the_annotations():
    assert Path(rpgt.__file__).with_name("py.typed").exists()
