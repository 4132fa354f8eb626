"""Makes a checkout's `faq/` folder the package `cdbow.faq`. A wheel has the folder itself in place of this file."""

from pathlib import Path

__path__ = [str(Path(__file__).resolve().parents[1] / "faq")]
