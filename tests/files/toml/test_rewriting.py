"""Text is brought in line with data that differ in many places."""

import tomllib
from random import Random

import pytest

from psmp.files.edits import copied
from psmp.files.folder import examples
from psmp.files.toml.rewriting import rewritten


def changed(node, random):
    if isinstance(node, dict):
        kept = {key: changed(value, random) for key, value in node.items() if len(node) == 1 or key != "initial"}
        return kept | ({"new key": {"a": {"b": 1}}} if random.random() < 0.3 else {})
    if isinstance(node, list):
        return [changed(entry, random) for entry in node] + copied(node[:1])
    return 7 if random.random() < 0.3 else node


@pytest.mark.parametrize("path", examples(".toml"), ids=lambda path: path.stem)
def test_the_text_holds_the_new_data_and_every_comment(path):
    text = path.read_text(encoding="utf-8")
    old = tomllib.loads(text)
    assert rewritten(text, old, old) == text
    new = changed(old, Random(1))
    result = rewritten(text, old, new)
    assert tomllib.loads(result) == new
    assert result.count("#") >= text.count("#")
