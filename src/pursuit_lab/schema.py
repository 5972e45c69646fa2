"""Checked dataclasses from YAML or JSON mappings. A dataclass's fields and types are the schema."""

from __future__ import annotations

import codecs
import dataclasses
import math
import typing
from functools import lru_cache
from pathlib import Path
from typing import Any, Collection, Mapping, Sequence, TypeVar

import yaml

from pursuit_lab.errors import InputError, unknown
from pursuit_lab.files import MB, read_bytes

T = TypeVar("T")
MAX_REPEATED = 5000  # the values that a YAML file's aliases may add to it


def positive(default: Any = dataclasses.MISSING) -> Any:
    """A field that must be above zero."""
    return dataclasses.field(default=default, metadata={"check": (lambda value: value > 0, "above 0")})


def between(low: float, high: float, default: Any = dataclasses.MISSING) -> Any:
    """A field that must lie in [low, high]."""
    wanted = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
    return dataclasses.field(default=default, metadata={"check": (lambda value: low <= value <= high, wanted)})


def one_of(*choices: str) -> Any:
    """A field that must be one of the choices; the first is its default."""
    return dataclasses.field(default=choices[0], metadata={"check": (choices.__contains__, " or ".join(choices))})


def field_names(cls: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(cls)]


def build(cls: type[T], values: object, where: str) -> T:
    """An instance of the dataclass `cls`. `where` names the source in errors."""
    if not isinstance(values, Mapping):
        raise InputError(f"{where}: expected 'key: value' lines, not {_show(values)}.")
    fields = {field.name: field for field in dataclasses.fields(typing.cast(Any, cls))}
    checked = {}
    for key, raw in values.items():
        if key not in fields:
            raise InputError(f"{where}: {unknown('key', key, fields)}")
        value = convert(_hints(typing.cast(Any, cls))[key], raw, f"{where}: {key}")
        holds, wanted = fields[key].metadata.get("check", (None, ""))
        if holds and value is not None and not holds(value):
            raise InputError(f"{where}: {key} must be {wanted}, not {_show(raw)}.")
        checked[key] = value
    for key, field in fields.items():
        if key not in checked and field.default is dataclasses.MISSING is field.default_factory:
            raise InputError(f"{where}: the key {key!r} is missing.")
    return cls(**checked)


def convert(hint: Any, value: Any, where: str) -> Any:
    """`value` as the type `hint`, or an error that says what was expected."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if hint is Any:
        return value
    if origin is typing.Union:  # only Optional[X] is used
        return None if value is None else convert(arguments[0], value, where)
    if dataclasses.is_dataclass(hint):
        return build(typing.cast(Any, hint), value, where)
    if origin is dict and isinstance(value, Mapping):
        return {str(key): convert(arguments[1], item, f"{where}: {key}") for key, item in value.items()}
    if origin in (tuple, list) and isinstance(value, (list, tuple)):
        hints = arguments if origin is tuple and arguments[-1] is not ... else arguments[:1] * len(value)
        if len(hints) != len(value):
            raise InputError(f"{where} must be a list of {len(hints)}, not {_show(value)}.")
        return origin(convert(each, item, where) for each, item in zip(hints, value))
    if hint in (int, float) and not isinstance(value, bool):
        try:
            number = float(value)  # YAML 1.1 reads 1e-3 as text
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if math.isfinite(number) and (hint is float or number.is_integer()):
            return hint(value if isinstance(value, int) else number)
    if hint in (str, bool) and isinstance(value, hint):
        return value
    names = {float: "a finite number", int: "a whole number", str: "text", bool: "true or false", dict: "a mapping"}
    raise InputError(f"{where} must be {names.get(origin or hint, 'a list')}, not {_show(value)}.")


def read_yaml(
    path: Path, what: str, as_text: bool = False, repeatable: Collection[str] = (), encoding: str | None = None
) -> dict[str, Any]:
    """A YAML file of at most 1 MB that holds a mapping, in UTF-8, UTF-16 or UTF-32, or else in `encoding`.

    With `as_text`, keys and values stay as they were typed: the id 007 is not 7, and the name No is not false.
    A top-level key in `repeatable` may be given again, with further entries.
    """
    data = read_bytes(path, what, MB)
    marks = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}
    encoding = encoding or next((name for name, boms in marks.items() if data.startswith(boms)), "utf-8-sig")
    try:
        text = data.decode(encoding).replace("\xa0", " ")  # as pasted from a web page
        loader = (_TextLoader if as_text else _Loader)(text)
        root = loader.get_single_node()
        values = root and loader.construct_document(_joined(root, repeatable))
    except UnicodeError as error:
        raise InputError(f"The {what} {path} is not in UTF-8. Save it again with that encoding.") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"The {what} {path}{line} is not valid YAML: {error.problem}.") from error
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"The {what} {path} is not valid YAML: {str(error).splitlines()[0]}.") from error
    if not isinstance(values, dict):
        raise InputError(f"The {what} {path} should hold 'key: value' lines.")
    return values


def line_of(path: Path, keys: Sequence[str | int]) -> int:
    """In a YAML file, as far down these keys and positions as it goes. 0 if it has not even the first."""
    try:
        node, line = yaml.compose(read_bytes(path, "file", MB), yaml.SafeLoader), 0
    except (InputError, yaml.YAMLError):
        return 0
    for key in keys:
        found = {}
        if isinstance(node, yaml.MappingNode):
            found = {str(name.value): (name, value) for name, value in node.value}
        elif isinstance(node, yaml.SequenceNode):
            found = {str(index): (item, item) for index, item in enumerate(node.value)}
        if str(key) not in found:
            break
        start, node = found[str(key)]
        line = start.start_mark.line + 1
    return line


def check_format(found: object, newest: int, where: str) -> None:
    """Refuse a file without a format version, or with one from a later release."""
    if type(found) is not int or found < 1:
        raise InputError(f"{where}: 'format' must be a whole number, such as {newest}, without quotes.")
    if found > newest:
        raise InputError(f"{where} has format {found}, and this release reads up to {newest}. Upgrade pursuit_lab.")


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, where PyYAML would silently keep the last, and aliases that multiply."""

    def construct_document(self, node: yaml.Node) -> Any:
        seen, unread, repeated = set(), [node], 0
        while unread:
            each = unread.pop()
            repeated += id(each) in seen
            seen.add(id(each))
            if repeated > MAX_REPEATED:
                problem = f"its aliases (*name) repeat more than {MAX_REPEATED} values"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=each.start_mark)
            if isinstance(each, yaml.MappingNode):
                unread += [part for pair in each.value for part in pair]
            elif isinstance(each, yaml.SequenceNode):
                unread += each.value
        return super().construct_document(node)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key.value, str):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"{key.value!r} is given twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


class _TextLoader(_Loader):
    yaml_implicit_resolvers: Any = {}  # noqa: RUF012


def _joined(root: Any, headings: Collection[str]) -> Any:
    """The document's node, with all that stands under each of these headings put under its first."""
    first: dict[str, Any] = {}
    for pair in list(root.value) if isinstance(root, yaml.MappingNode) else ():
        key, value = pair
        if isinstance(key.value, str) and key.value in headings:
            if value.value == "":  # a heading left empty
                root.value.remove(pair)
            elif isinstance(value, yaml.MappingNode) and first.setdefault(key.value, value) is not value:
                first[key.value].value += value.value
                root.value.remove(pair)
    return root


_hints = lru_cache(maxsize=None)(typing.get_type_hints)


def _show(value: object) -> str:
    import reprlib

    short = reprlib.Repr()
    short.maxlevel = 2  # each further level may make it six times as long
    return short.repr(value)
