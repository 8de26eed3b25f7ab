"""The one family of exceptions that a front end catches."""

from typing import Any

from .language import tr


class ExutoireError(Exception):
    """A fault that the user can mend. The message, translated, names the cause and the remedy."""

    def __init__(self, template: str, /, **values: Any) -> None:
        super().__init__(tr(template, **values))


class SiteError(ExutoireError):
    """A fault of one outlet or basin, which does not stop the others."""


class NoFit(SiteError):
    """A law that cannot be fitted to a sample, which does not stop the other laws."""
