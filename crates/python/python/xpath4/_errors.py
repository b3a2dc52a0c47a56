"""The exceptions, the warning, and the violations of a schema."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Violation:
    """One way in which a document breaks its schema, or a schema breaks the rules of XSD."""

    __module__ = "xpath4"

    message: str
    path: str
    """The path to the node, such as "/order/item[2]/@price". It is empty in a schema."""
    uri: str | None
    line: int | None
    column: int | None

    def __str__(self) -> str:
        place = f"line {self.line}" if self.line else None
        if self.uri:
            place = f"{self.uri}:{self.line}" if self.line else self.uri
        return ": ".join(part for part in (place, self.path, self.message) if part)


class XPathError(Exception):
    """An error with a code of the specification, such as "XPST0003"."""

    __module__ = "xpath4"

    violations: tuple[Violation, ...] = ()
    """All that is wrong with a schema or with a document that is not valid."""

    def __init__(
        self,
        code: str,
        message: str,
        code_namespace: str = "http://www.w3.org/2005/xqt-errors",
        expression: str | None = None,
        span: tuple[int, int] | None = None,
        limit: str | None = None,
        place: tuple[int, int] | None = None,
        module: str | None = None,
    ) -> None:
        super().__init__(code, message, code_namespace, expression, span, limit)
        self._place = place
        self.code = code
        self.message = message
        self.code_namespace = code_namespace
        self.expression = expression
        self.span = span
        """The start and the end of the slice of `expression` that the error concerns."""
        self.module = module
        """The URI of the XQuery module in which the error lies, or "" if that module has none."""
        self.limit = limit
        """If a limit was reached, the name of the keyword option that raises it."""

    @property
    def position(self) -> int | None:
        """The index in `expression` where the error starts."""
        return self.span[0] if self.span else None

    @property
    def line(self) -> int | None:
        """The line of `position`, or of the place in a document or module, counted from one."""
        if self._place:
            return self._place[0]
        before = self._text_before()
        return None if before is None else before.count("\n") + 1

    @property
    def column(self) -> int | None:
        """The column that goes with `line`, counted from one."""
        if self._place:
            return self._place[1]
        before = self._text_before()
        return None if before is None else len(before) - before.rfind("\n")

    def _text_before(self) -> str | None:
        if self.expression is None or self.position is None:
            return None
        return self.expression[: self.position]

    def __str__(self) -> str:
        text = f"{self.code}: {self.message}"
        if self.limit:
            return f"{text}; raise it with the option {self.limit}"
        if self.module is not None:
            name = self.module or "the loaded module"
            return f"{text} (in {name}, line {self.line}, column {self.column})"
        # The message already names a place in a document.
        if self.line and not self._place:
            return f"{text} (line {self.line}, column {self.column})"
        return text


class StaticError(XPathError):
    """The expression or its static context is wrong."""

    __module__ = "xpath4"


class DynamicError(XPathError):
    """Evaluating, converting or serializing failed."""

    __module__ = "xpath4"


class InputError(XPathError):
    """A document is unreadable or malformed."""

    __module__ = "xpath4"


class LimitError(XPathError):
    """A limit was reached."""

    __module__ = "xpath4"


class InputWarning(UserWarning):
    """Something in a document was skipped, repaired or had to be guessed."""

    __module__ = "xpath4"

    def __init__(
        self, message: str, count: int = 1, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(message)
        self.count = count
        """How often it happened in the document."""
        self.line = line
        """The line of the first occurrence, counted from one."""
        self.column = column
