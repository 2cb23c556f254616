"""Reading YAML safely, with the line of every key kept for messages."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from headwater_core.base.diagnostics import InputError
from headwater_core.base.files import ReadLog, read_text

KeyPath = tuple[str, ...]
COMPOSITE_KEY = "(a list or mapping)"
_MAX_VALUES = 100_000  # aliases can make a small file enormous
_MAX_DEPTH = 50  # a parser slows down with each open bracket
_MAX_BYTES = 2_000_000
_NUMBER = re.compile(r"[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?")
_NAMES_IN_FILES = {"columns", "sheet", "select", "location"}
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


@dataclass
class Document(ReadLog):
    """A YAML file. Its log also holds each file that is read on its behalf."""

    path: Path
    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    written_at: dict[KeyPath, KeyPath] = field(default_factory=dict)
    """Where `data` is put together for one node of a network: the keys in the file that each of its parts is from."""

    def as_written(self, keys: KeyPath) -> KeyPath:
        known = next((n for n in range(len(keys), 0, -1) if keys[:n] in self.written_at), 0)
        return (*self.written_at.get(keys[:known], ()), *keys[known:])

    def where(self, keys: KeyPath) -> str:
        """The file, the line and the key, to start a message with."""
        keys = self.as_written(keys)
        known = next((keys[:n] for n in range(len(keys), 0, -1) if keys[:n] in self.lines), None)
        line = f", line {self.lines[known]}" if known else ""
        return f"{self.path.name}{line}: {'.'.join(keys)}" if keys else self.path.name


def read_yaml(path: Path) -> Document:
    document = Document(path)
    text, document.digests[path] = read_text(path, max_bytes=_MAX_BYTES)
    return parse_yaml(document, text)


def parse_yaml(document: Document, text: str) -> Document:
    path = document.path
    try:
        _check_size(path, text)
        root = yaml.compose(text, Loader=yaml.SafeLoader)
        document.data = None if root is None else _Builder(document).build(root, ())
    except yaml.YAMLError as error:
        raise InputError(_syntax_message(path, text, error)) from None
    except RecursionError:
        raise InputError(f"{path.name}: its lists or aliases are nested without end. Flatten them.") from None
    return document


def _check_size(path: Path, text: str) -> None:
    """libyaml counts many times as fast. Python's parser has the last word on what is valid, so all read alike."""
    try:
        _count_values(path, yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except (yaml.YAMLError, UnicodeError):
        _count_values(path, yaml.parse(text, yaml.SafeLoader))


def _count_values(path: Path, events: Iterable[yaml.Event]) -> None:
    """It stops at the first value too many, so the rest of the text is never parsed."""
    count, weights = 0.0, [1.0]
    for event in events:
        if isinstance(event, yaml.NodeEvent):
            count += weights[-1]
        if isinstance(event, yaml.CollectionStartEvent):
            weights.append(0.5 if isinstance(event, yaml.MappingStartEvent) else 1)  # a key and its value count as one
        elif isinstance(event, yaml.CollectionEndEvent):
            weights.pop()
        if count > _MAX_VALUES:
            raise _too_many_values(path)
        if len(weights) > _MAX_DEPTH:
            raise RecursionError


def _too_many_values(path: Path) -> InputError:
    return InputError(f"{path.name}: it holds over {_MAX_VALUES:,} values. Move its tables to CSV files.")


def _syntax_message(path: Path, text: str, error: yaml.YAMLError) -> str:
    remedy = "Indent with spaces, and put text that holds a colon, a bracket or a backslash in single quotes."
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return f"{path.name}: this is not a YAML file ({str(error).splitlines()[0]}). Give the study file."
    line = [*text.split("\n"), ""][min(mark.line, text.count("\n") + 1)].strip()[:80]
    problem = getattr(error, "problem", "")
    return f"{path.name}, line {mark.line + 1}: '{line}' is not valid YAML ({problem}). {remedy}"


class _Builder:
    """Turns nodes into plain values. Unlike YAML 1.1, it reads 1e5 as a number, 010 as ten and `no` as text."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._count = 0

    def build(self, node: yaml.Node, keys: KeyPath) -> Any:
        self._count += 1
        if self._count > _MAX_VALUES:
            raise _too_many_values(self._document.path)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, keys)
        if isinstance(node, yaml.SequenceNode):
            items = []
            for position, item in enumerate(node.value, start=1):
                self._document.lines[(*keys, str(position))] = item.start_mark.line + 1
                items.append(self.build(item, (*keys, str(position))))
            return items
        value = node.value if getattr(node, "style", None) else plain_value(node.value)
        # A header such as 18268_00060_00003 or 010 must stay as it was written.
        return node.value if type(value) in (int, float) and _NAMES_IN_FILES.intersection(keys) else value

    def _mapping(self, node: yaml.MappingNode, keys: KeyPath) -> dict[str, Any]:
        explicit: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = key_node.value.strip() if isinstance(key_node, yaml.ScalarNode) else COMPOSITE_KEY
            if key == "<<" and isinstance(value_node, yaml.MappingNode):
                merged |= self.build(value_node, keys)
                continue
            earlier_line = self._document.lines.get((*keys, key))
            self._document.lines[(*keys, key)] = key_node.start_mark.line + 1
            if key in explicit:
                where = self._document.where((*keys, key))
                self._document.diagnostics.problem(f"{where}: also given on line {earlier_line}. Keep one of the two.")
            explicit[key] = self.build(value_node, (*keys, key))
        return merged | explicit


def plain_value(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if len(text) < 100 and _NUMBER.fullmatch(text):
        digits = text.replace("_", "")
        return int(digits) if digits.lstrip("+-").isdigit() else float(digits)
    return text
