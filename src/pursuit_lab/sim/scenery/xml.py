"""Writing URDF and SDF elements."""

from __future__ import annotations

from typing import Any
from xml.dom import minidom
from xml.etree.ElementTree import Element, tostring


def tag(element_name: str, *content: Any, **attributes: Any) -> Element:
    """An element. `content` is its child elements, or else the values of its text."""
    element = Element(element_name, {key: _text(value) for key, value in attributes.items()})
    if content and not isinstance(content[0], Element):
        element.text = _text(content)
    else:
        element.extend(content)
    return element


def tags(**texts: Any) -> list[Element]:
    """One text element for each keyword."""
    return [tag(name, value) for name, value in texts.items()]


def document(root: Element, comment: str) -> str:
    body = minidom.parseString(tostring(root)).toprettyxml(indent="  ").split("\n", 1)[1]
    return f'<?xml version="1.0"?>\n<!-- {comment} -->\n{body}'


def _text(value: Any) -> str:
    if isinstance(value, (tuple, list)):
        return " ".join(map(_text, value))
    return f"{round(value, 9) + 0.0:.12g}" if isinstance(value, float) else str(value)
