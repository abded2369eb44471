"""The members of a union, found in its package."""

import operator
import pkgutil
from functools import reduce
from importlib import import_module
from typing import Any, Literal, get_args, get_origin


def union_of(package: str, base: type, tag: str) -> Any:
    """Every subclass of `base` in `package` whose field `tag` is one fixed word."""
    found = {}
    for module in pkgutil.iter_modules(import_module(package).__path__):
        if module.name == "union":
            continue
        for member in vars(import_module(f"{package}.{module.name}")).values():
            if isinstance(member, type) and issubclass(member, base):
                field = getattr(member, "model_fields", {}).get(tag)
                if (
                    field
                    and get_origin(field.annotation) is Literal
                    and member.__module__.startswith(package)
                ):
                    found[get_args(field.annotation)[0]] = member
    return reduce(operator.or_, (found[word] for word in sorted(found)))
