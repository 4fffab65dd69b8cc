"""A Sphinx extension that keeps what Python and scikit-learn generate out of the API reference."""

from typing import Any


def setup(app: Any) -> dict[str, bool]:
    """Register the filter. Sphinx calls this."""
    app.connect("autodoc-skip-member", _skip)
    return {"parallel_read_safe": True}


def _skip(app: Any, what: str, name: str, member: Any, skip: bool, options: Any) -> bool | None:
    field = str(getattr(member, "__doc__", "")).startswith("Alias for field number")
    routing = name.startswith("set_") and name.endswith("_request")
    return True if field or routing or name == "takes_exog" else None
