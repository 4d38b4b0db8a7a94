"""Imports the packages that bifil works with but does not depend on."""

from importlib import import_module
from typing import Any


def require(module: str, purpose: str) -> Any:
    """The module, or an ImportError that says what needs it and how to get it."""
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {package}, which cannot be imported ({error}); "
            f"install it with `pip install {package}`",
            name=package,
        ) from error
