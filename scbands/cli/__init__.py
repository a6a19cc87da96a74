"""The ``scbands`` command. Installed scripts look for `main` here."""

from scbands.cli.command import main

__all__ = ["main"]
