"""The report of a study: one HTML page, and its tables and figures as files.

`findings` reads the store, `inference` tests what it found, `tables` and `figures` present it,
and `contents` puts them in order for the `page`.
"""

from experiments.report.writer import write_report

__all__ = ["write_report"]
