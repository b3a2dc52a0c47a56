# The types of the native module. Its docstrings are the doc comments in `crates/python/src`.

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta, tzinfo
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, TypeVar, final, overload

from typing_extensions import Self, Unpack

from ._errors import InputWarning, Violation

__all__ = [
    "VERSION",
    "Document",
    "Function",
    "Node",
    "Query",
    "Records",
    "Results",
    "Sandbox",
    "Schema",
    "TreeBuilder",
    "after_fork",
    "before_fork",
    "cache_clear",
    "cache_counts",
    "compile",
    "evaluate",
    "from_tree",
    "load",
    "parse_csv",
    "parse_html",
    "parse_json",
    "parse_xml",
    "records",
    "renew_cache",
    "serialize",
]

_T = TypeVar("_T")
_Path: TypeAlias = str | PathLike[str]
_Data: TypeAlias = str | bytes | bytearray
_Format: TypeAlias = Literal["xml", "html", "json", "jsonl", "csv", "text"]
_Functions: TypeAlias = Mapping[str, Callable[..., object] | tuple[str, Callable[..., object]]]
_Trace: TypeAlias = Callable[[str | None, str], object]
# The key None stands for the default.
_WithDefault: TypeAlias = Mapping[str | None, _T] | Mapping[str, _T] | Mapping[None, _T]

class _File(Protocol):
    def read(self, size: int, /) -> _Data: ...

class _ReadOptions(TypedDict, total=False):
    encoding: str | None
    uri: str | None
    base_uri: str | None
    line_numbers: bool | None
    strip_space: bool | None
    validate: bool | None
    schema: Schema | None
    typed: bool | None
    xinclude: bool | None
    external_entities: Sandbox | None
    delimiter: str | None
    header: bool | None
    skip_lines: int | None
    quotes: bool | None
    recover: bool | None
    timeout: float | None
    max_memory: int | None
    max_size: int | None
    max_nesting: int | None
    max_entity_expansion: int | None

VERSION: str

def parse_xml(data: _Data, /, **options: Unpack[_ReadOptions]) -> Document: ...
def parse_html(data: _Data, /, **options: Unpack[_ReadOptions]) -> Document: ...
def parse_json(data: _Data, /, **options: Unpack[_ReadOptions]) -> Document: ...
def parse_csv(data: _Data, /, **options: Unpack[_ReadOptions]) -> Document: ...
def load(
    source: _Path | _File, /, *, format: _Format | None = None, **options: Unpack[_ReadOptions]
) -> Document: ...
def records(
    source: _Path | _File,
    /,
    name: str | Iterable[str] | None = None,
    *,
    format: _Format | None = None,
    **options: Unpack[_ReadOptions],
) -> Records: ...
def from_tree(tree: object, /) -> Document: ...
def serialize(value: object, /, **parameters: str | bool | float | None) -> str: ...
def compile(
    expression: str,
    /,
    *,
    variables: Iterable[str] | None = None,
    namespaces: _WithDefault[str] | None = None,
    functions: _Functions | None = None,
    default_namespace: str | None = None,
    default_collation: str | None = None,
    base_uri: str | None = None,
    xpath1: bool | None = False,
    xquery: bool | None = False,
    schema: Schema | None = None,
    decimal_formats: _WithDefault[Mapping[str, str]] | None = None,
    variable_types: Mapping[str, str] | None = None,
    context_type: str | None = None,
    max_length: int | None = None,
    max_nesting: int | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    max_call_depth: int | None = None,
    sandbox: Sandbox | None = None,
    trace: _Trace | None = None,
    time_zone: tzinfo | timedelta | str | None = None,
    current_time: datetime | None = None,
    default_language: str | None = None,
    context_position: int | None = None,
    context_size: int | None = None,
) -> Query: ...
def evaluate(
    expression: str,
    /,
    context: object = None,
    *,
    variables: Mapping[str, object] | None = None,
    namespaces: _WithDefault[str] | None = None,
    functions: _Functions | None = None,
    default_namespace: str | None = None,
    default_collation: str | None = None,
    base_uri: str | None = None,
    xpath1: bool | None = False,
    xquery: bool | None = False,
    schema: Schema | None = None,
    decimal_formats: _WithDefault[Mapping[str, str]] | None = None,
    variable_types: Mapping[str, str] | None = None,
    context_type: str | None = None,
    max_length: int | None = None,
    max_nesting: int | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    max_call_depth: int | None = None,
    sandbox: Sandbox | None = None,
    trace: _Trace | None = None,
    time_zone: tzinfo | timedelta | str | None = None,
    current_time: datetime | None = None,
    default_language: str | None = None,
    context_position: int | None = None,
    context_size: int | None = None,
    **values: object,
) -> list[Any]: ...
def cache_clear() -> None: ...
def cache_counts() -> tuple[int, int, int, int, int]: ...
def renew_cache() -> None: ...
def before_fork() -> None: ...
def after_fork(is_child: bool) -> None: ...

@final
class Query:
    @property
    def expression(self) -> str: ...
    def evaluate(self, context: object = None, **keywords: object) -> list[Any]: ...
    def first(self, context: object = None, **keywords: object) -> Any: ...
    def test(self, context: object = None, **keywords: object) -> bool: ...
    def iter(self, context: object = None, **keywords: object) -> Iterator[Any]: ...
    def serialize(self, context: object = None, **keywords: object) -> str: ...
    def explain(self) -> str: ...

@final
class Document:
    @property
    def format(self) -> _Format: ...
    @property
    def value(self) -> Any: ...
    @property
    def warnings(self) -> list[InputWarning]: ...
    def xpath(self, expression: str, /, **keywords: object) -> list[Any]: ...
    def css(self, selector: str, /, **keywords: object) -> list[Any]: ...
    def node(self, origin: object, /) -> Node: ...

@final
class Records:
    @property
    def format(self) -> _Format: ...
    @property
    def line(self) -> int | None: ...
    @property
    def warnings(self) -> list[InputWarning]: ...
    def close(self) -> None: ...
    def __iter__(self) -> Self: ...
    def __next__(self) -> Any: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...

@final
class TreeBuilder:
    def __new__(
        cls, *, uri: str | None = None, lenient: bool | None = None, origin: object = None
    ) -> Self: ...
    def namespace(self, prefix: str, uri: str) -> None: ...
    def start(self, name: str, *, origin: object = None) -> None: ...
    def attribute(self, name: str, value: str, *, origin: object = None) -> None: ...
    def text(self, text: str, *, origin: object = None) -> None: ...
    def comment(self, text: str, *, origin: object = None) -> None: ...
    def processing_instruction(self, target: str, data: str, *, origin: object = None) -> None: ...
    def end(self) -> None: ...
    def finish(self) -> Document: ...

@final
class Results:
    def __iter__(self) -> Self: ...
    def __next__(self) -> Any: ...

@final
class Node:
    @property
    def kind(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def local_name(self) -> str: ...
    @property
    def namespace(self) -> str: ...
    @property
    def text(self) -> str: ...
    @property
    def attributes(self) -> dict[str, str]: ...
    @property
    def parent(self) -> Node | None: ...
    @property
    def children(self) -> list[Node]: ...
    @property
    def line(self) -> int | None: ...
    @property
    def path(self) -> str: ...
    @overload
    def get(self, name: str) -> str | None: ...
    @overload
    def get(self, name: str, default: _T) -> str | _T: ...
    def xpath(self, expression: str, /, **keywords: object) -> list[Any]: ...
    def css(self, selector: str, /, **keywords: object) -> list[Any]: ...
    def __lt__(self, other: Node, /) -> bool: ...
    def __le__(self, other: Node, /) -> bool: ...
    def __gt__(self, other: Node, /) -> bool: ...
    def __ge__(self, other: Node, /) -> bool: ...

@final
class Function:
    @property
    def arity(self) -> int: ...
    def __call__(self, *arguments: object) -> Any: ...

@final
class Sandbox:
    def __new__(
        cls,
        *,
        folders: Sequence[_Path] | None = (),
        all_files: bool | None = False,
        environment: bool | None = False,
        trust_documents: bool | None = False,
        documents: Mapping[str, object] | None = None,
        collections: Mapping[str, object] | None = None,
        modules: Mapping[str, str | Sequence[str]] | None = None,
        schemas: Mapping[str, str | Sequence[str]] | None = None,
        catalogs: Sequence[_Path] | None = (),
        resolver: Callable[[str], bytes | None] | None = None,
        max_size: int | None = None,
        max_nesting: int | None = None,
        max_entity_expansion: int | None = None,
    ) -> Self: ...

@final
class Schema:
    def __new__(
        cls,
        *sources: _Path | bytes | Document | Node,
        sandbox: Sandbox | None = None,
        max_violations: int | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> Self: ...
    @property
    def warnings(self) -> list[Violation]: ...
    def check(
        self, document: object, /, *, timeout: float | None = None, max_memory: int | None = None
    ) -> list[Violation]: ...
    def validate(
        self, document: object, /, *, timeout: float | None = None, max_memory: int | None = None
    ) -> Node: ...
