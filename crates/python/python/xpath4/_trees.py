"""What the native module needs to know of the trees of lxml and ElementTree."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit


@dataclass
class WholeTree:
    """All of the tree that an element belongs to."""

    is_lxml: bool
    tree: Any
    root: Any
    top: list[Any]
    uri: str | None = None


def whole_tree(value: Any) -> WholeTree | None:
    """Describes the tree of an element or a tree, and returns None for any other value.

    Neither library is imported here: if it is not loaded yet, it cannot have made the value.
    """
    if (lxml := sys.modules.get("lxml.etree")) is not None:
        if isinstance(value, lxml._ElementTree):
            return _of_lxml(value, _root_of(value))
        if isinstance(value, lxml._Element):
            return _of_lxml(None, value)
    if (etree := sys.modules.get("xml.etree.ElementTree")) is not None:
        if isinstance(value, etree.ElementTree):
            return WholeTree(False, value, _root_of(value), [value.getroot()])
        if isinstance(value, etree.Element):
            return WholeTree(False, None, value, [value])
    return None


def leaf_parts(node: Any) -> tuple[str, str, str]:
    """The kind, the target and the text of a node that is not an element."""
    text = node.text or ""
    match node.tag.__name__:
        case "Comment":
            return "comment", "", text
        case "ProcessingInstruction" if hasattr(node, "target"):
            return "instruction", node.target, text
        case "ProcessingInstruction":
            target, _, data = text.partition(" ")
            return "instruction", target, data
    return "text", "", text


def _root_of(tree: Any) -> Any:
    if (root := tree.getroot()) is None:
        raise ValueError("the tree has no root")
    return root


def _of_lxml(tree: Any, element: Any) -> WholeTree:
    root = [element, *element.iterancestors()][-1]
    top = [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]
    own_tree = root.getroottree()
    # An element that was removed still names its old tree.
    if tree is None and any(own_tree.getroot() is node for node in top):
        tree = own_tree
    return WholeTree(True, tree, element, top, _uri(own_tree))


def _uri(tree: Any) -> str | None:
    """The URI of an lxml tree. For a file lxml keeps only the path, which is converted."""
    name: str | None = None if tree.getroot() is None else tree.docinfo.URL
    is_uri = name is None or len(urlsplit(name).scheme) > 1
    return name if is_uri else Path(str(name)).absolute().as_uri()
