"""CSS selectors as XPath. The library cssselect parses and translates them."""

from copy import copy
from typing import Any

from cssselect import GenericTranslator, HTMLTranslator, SelectorError, parse
from cssselect.parser import Attrib, CombinedSelector, Element, FunctionalPseudoElement, Selector
from cssselect.xpath import ExpressionError, XPathExpr, is_non_whitespace, is_safe_name

from ._errors import StaticError
from ._native import evaluate, parse_html


def to_xpath(selectors: str, is_html: bool) -> str:
    """Translates a group of selectors to a path that searches the context node and all below it."""
    translator = _ForHtml() if is_html else _ForXml()
    try:
        return " | ".join(map(translator.path, parse(selectors)))
    except (SelectorError, RecursionError) as error:
        reason = "it is too deep" if isinstance(error, RecursionError) else error
        raise StaticError("XPST0003", f"in the selector {selectors!r:.200}: {reason}") from None


class _ForXml(GenericTranslator):
    def path(self, selector: Selector) -> str:
        tree: Any = selector.parsed_tree
        if selector.pseudo_element is None:
            return f"descendant-or-self::{self.xpath(tree)}"
        step = self._last_step(selector.pseudo_element)
        # `p ::text` means all the text within p, its own too, although CSS reads it as `p *::text`.
        is_descent = isinstance(tree, CombinedSelector) and tree.combinator == " "
        if is_descent and _is_universal(tree.subselector):
            return f"descendant-or-self::{self.xpath(tree.selector)}//{step}"
        return f"descendant-or-self::{self.xpath(tree)}/{step}"

    def attribute_names(self, name: str) -> list[str]:
        """The names under which the tree can hold an attribute that a selector writes as `name`."""
        return [name]

    def xpath_attrib_includes(self, xpath: XPathExpr, name: str, value: str | None) -> XPathExpr:
        """Translates `~=` to one call that the engine can index, where cssselect makes several."""
        if not value or not is_non_whitespace(value):
            return xpath.add_condition("false()")
        return xpath.add_condition(f"contains-token({name}, {self.xpath_literal(value)})")

    def has_name(self, names: list[str]) -> str:
        return f"name() = ({', '.join(map(self.xpath_literal, names))})"

    def _last_step(self, pseudo: str | FunctionalPseudoElement) -> str:
        if pseudo == "text":
            return "text()"
        if not isinstance(pseudo, FunctionalPseudoElement) or pseudo.name != "attr":
            raise ExpressionError(f"expected ::text or ::attr(name), found {pseudo!r}")
        if pseudo.argument_types() not in (["IDENT"], ["STRING"]):
            raise ExpressionError("expected one name in ::attr()")
        match self.attribute_names(str(pseudo.arguments[0].value)):
            case [name] if is_safe_name(name) and name.isprintable():
                return f"@{name}"
            case names:
                return f"@*[{self.has_name(names)}]"


class _ForHtml(_ForXml, HTMLTranslator):
    """Translates selectors for HTML, where a name in the tree can differ from the written one.

    The HTML reader lowers the case of names, gives those of SVG their capitals back, and encodes
    what XML does not allow. To learn what becomes of a name, this class has the reader parse a tiny
    page with that name in it.
    """

    def __init__(self) -> None:
        super().__init__(xhtml=True)

    def attribute_names(self, name: str) -> list[str]:
        return _read_names(name, "<p {0}><svg {0}>", "//@*")

    def xpath_element(self, selector: Element) -> XPathExpr:
        if selector.namespace or not selector.element:
            return super().xpath_element(selector)
        names = _read_names(selector.element, "<p {0}><svg><{0}>", "//p/@*, //svg/*")
        if len(names) > 1:
            return XPathExpr(condition=self.has_name(names))
        return super().xpath_element(Element(element=names[0]))

    def xpath_attrib(self, selector: Attrib) -> XPathExpr:
        conditions = []
        for name in self.attribute_names(selector.attrib):
            alone = copy(selector)
            alone.selector, alone.attrib = Element(), name
            conditions.append(f"({super().xpath_attrib(alone).condition})")
        joiner = " and " if selector.operator == "!=" else " or "
        return self.xpath(selector.selector).add_condition(joiner.join(conditions))


def _is_universal(tree: Any) -> bool:
    return isinstance(tree, Element) and not tree.element and not tree.namespace


def _read_names(name: str, template: str, path: str) -> list[str]:
    """Puts `name` into the HTML `template`, and returns the names of the nodes at `path`."""
    if not name or not name.isprintable() or any(sign in name for sign in " />="):
        return [name]
    page = parse_html(template.format(name))
    return evaluate(f"distinct-values(({path}) ! name())", page) or [name]
