import ast
import re
import string
from functools import cache

import pytest
from conftest import ROOT

import exutoire
from exutoire.language import french, number, speaking
from exutoire.tools.declaration import TOOLS

TRANSLATED_ARGUMENTS = {
    "tr": 1,
    "later": 1,
    "ExutoireError": 1,
    "SiteError": 1,
    "NoFit": 1,
    "Option": 2,
}
QT_TEXTS = {
    "setText",
    "setToolTip",
    "setWindowTitle",
    "addAction",
    "addTab",
    "addRow",
    "QPushButton",
    "QAction",
    "QLabel",
    "paragraph",
    "PluginError",
    "say",
}


def calls(folder):
    for file in sorted((ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call):
                yield getattr(node.func, "id", None) or getattr(node.func, "attr", None), node


def has_words(text):
    return bool(re.search("[a-zA-Z]", re.sub("{[^}]*}", "", text)))


@cache
def sentences():
    found = [text for tool in TOOLS.values() for text in (tool.title, tool.summary)]
    for name, call in (*calls("core"), *calls("plugin")):
        arguments = call.args[: TRANSLATED_ARGUMENTS.get(name, 0)]
        assert not any(isinstance(each, ast.JoinedStr) for each in arguments), ast.unparse(call)
        found += [each.value for each in arguments if isinstance(each, ast.Constant)]
    for page in sorted((ROOT / "core" / "report").glob("*.html")):
        found += re.findall(r'tr\("([^"]*)"', page.read_text("utf-8"))
    found += re.findall(r"tr\('([^']*)'", (ROOT / "core/data/style.qml").read_text("utf-8"))
    return list(dict.fromkeys(filter(has_words, found)))


def test_every_sentence_has_a_french_one_and_no_french_one_is_unused():
    assert [text for text in sentences() if text not in french()] == []
    assert [text for text in french() if has_words(text) and text not in sentences()] == []


def test_french_sentences_take_the_same_values():
    def fields(text):
        return {part[1:3] for part in string.Formatter().parse(text) if part[1]}

    assert [key for key, value in french().items() if fields(key) != fields(value)] == []


def test_no_text_reaches_a_widget_untranslated():
    bare = [
        each.value
        for name, call in calls("plugin")
        for each in call.args
        if name in QT_TEXTS and isinstance(each, ast.Constant) and has_words(str(each.value))
    ]
    assert bare == []


@pytest.mark.parametrize(
    ("value", "english", "in_french"),
    [(0.04567, "0.0457", "0,0457"), (9.996, "10.0", "10,0"), (1234.4, "1234", "1234")],
)
def test_numbers(value, english, in_french):
    for lang, expected in (("en", english), ("fr", in_french)):
        with speaking(lang):
            assert number(value) == expected


def test_errors_follow_the_language():
    with pytest.raises(exutoire.ExutoireError, match="n’existe pas"):
        exutoire.streams("nowhere.tif", lang="fr")
