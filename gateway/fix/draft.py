"""A dictionary in QuickFIX's XML format, open for changes."""

from copy import deepcopy
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement


class Draft:
    def __init__(self, path: Path) -> None:
        self.root = ElementTree.parse(path).getroot()

    def set_version(self, major: int, minor: int, service_pack: int = 0) -> None:
        self.root.attrib |= {"major": str(major), "minor": str(minor), "servicepack": str(service_pack)}

    def define(self, tag: int, name: str, kind: str, values: dict[str, str] | None = None) -> None:
        fields = self._find("fields")
        SubElement(fields, "field", number=str(tag), name=name, type=kind)
        fields[:] = sorted(fields, key=lambda field: int(field.attrib["number"]))
        self.allow(name, values or {})

    def allow(self, name: str, values: dict[str, str]) -> None:
        """Add values, with their descriptions, to a field."""
        for value, description in values.items():
            node = SubElement(self._find(f"fields/field[@name='{name}']"), "value", enum=value)
            node.attrib |= {"description": description} if description else {}

    def add(self, place: str, names: str, required: bool = False, after: str = "") -> None:
        """Add fields to the header, to messages by their types, or to a message's group as `type/GroupName`."""
        for parent in self._places(place):
            for name in names.split():
                position = [node.get("name") for node in parent].index(after) + 1 if after else len(parent)
                parent.insert(position, Element("field", name=name, required="Y" if required else "N"))

    def move(self, place: str, name: str, after: str) -> None:
        for parent in self._places(place):
            parent.remove(next(node for node in parent if node.get("name") == name))
        self.add(place, name, after=after)

    def make_optional(self, place: str, name: str) -> None:
        for parent in self._places(place):
            next(node for node in parent if node.get("name") == name).set("required", "N")

    def remove_message(self, msg_type: str) -> None:
        self._find("messages").remove(self._places(msg_type)[0])

    def text(self) -> str:
        return _text(self.root)

    def transport_text(self) -> str:
        """From FIX 5.0 on, engines take the session layer and the application as two files."""
        root = self._only("admin")
        root.attrib |= {"type": "FIXT", "major": "1", "minor": "1", "servicepack": "0"}
        return _text(root)

    def application_text(self) -> str:
        root = self._only("app")
        for part in ("header", "trailer"):
            for node in root.iterfind(part):
                node.clear()
        return _text(root)

    def _only(self, category: str) -> Element:
        root = deepcopy(self.root)
        for messages in root.iterfind("messages"):
            messages[:] = [message for message in messages if message.get("msgcat") == category]
        return root

    def _places(self, place: str) -> list[Element]:
        found = []
        for each in place.split():
            msg_type, _, group = each.partition("/")
            path = "header" if each == "header" else f"messages/message[@msgtype='{msg_type}']"
            found.append(self._find(f"{path}/group[@name='{group}']" if group else path))
        return found

    def _find(self, path: str) -> Element:
        node = self.root.find(path)
        if node is None:
            raise KeyError(path)
        return node


def _text(root: Element) -> str:
    root = deepcopy(root)
    for value in root.iter("value"):  # code generators need a name for every value
        value.attrib.setdefault("description", "TYPE_" + "_".join(str(ord(char)) for char in value.attrib["enum"]))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'
