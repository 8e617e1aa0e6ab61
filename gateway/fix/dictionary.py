"""Loads a data dictionary in QuickFIX's XML format."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree


@dataclass(frozen=True)
class Field:
    tag: int
    name: str
    type: str
    values: dict[str, str]  # value: description; empty where any value is allowed

    def label(self) -> str:
        return f"{self.name}({self.tag})"


@dataclass
class Layout:
    """The fields of a header, a trailer, a message body or one entry of a repeating group."""

    tags: dict[int, Field] = field(default_factory=dict)  # in the dictionary's order
    required: list[int] = field(default_factory=list)
    groups: dict[int, Layout] = field(default_factory=dict)  # by the tag that counts the entries


class Dictionary:
    def __init__(self, *sources: Path | ElementTree.Element) -> None:
        """FIXT takes two: the transport's and the application's."""
        roots = [ElementTree.parse(each).getroot() if isinstance(each, Path) else each for each in sources]
        root = ElementTree.Element("fix")
        root.extend(section for each in roots for section in each if len(section))
        self.fields: dict[int, Field] = {}
        for node in root.iterfind("fields/field"):
            tag = int(node.attrib["number"])
            values = {value.attrib["enum"]: value.get("description", "") for value in node}
            self.fields[tag] = Field(tag, node.attrib["name"], node.attrib["type"], values)
        self._by_name = {each.name: each for each in self.fields.values()}
        self._components = {node.attrib["name"]: node for node in root.iterfind("components/component")}
        self.header = self._layout(root.find("header"))
        self.trailer = self._layout(root.find("trailer"))
        self.names = {node.attrib["msgtype"]: node.attrib["name"] for node in root.iterfind("messages/message")}
        self.messages = {node.attrib["msgtype"]: self._layout(node) for node in root.iterfind("messages/message")}

    def label(self, tag: int) -> str:
        known = self.fields.get(tag)
        return f"tag {tag}" if known is None else known.label()

    def _layout(self, node: ElementTree.Element | None) -> Layout:
        layout = Layout()
        if node is not None:
            self._add(layout, node, True)
        return layout

    def _add(self, layout: Layout, parent: ElementTree.Element, parent_required: bool) -> None:
        for node in parent:
            required = parent_required and node.get("required") == "Y"
            if node.tag == "component":
                self._add(layout, self._components[node.attrib["name"]], required)
                continue
            member = self._by_name[node.attrib["name"]]
            layout.tags[member.tag] = member
            if required:
                layout.required.append(member.tag)
            if node.tag == "group":
                layout.groups[member.tag] = self._layout(node)
