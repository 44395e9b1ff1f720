"""The report of a study: one HTML page, and its tables and figures as files.

`findings` and `traces` read the store, and `inference` tests what they found. `verdict` says it
in words. `tables`, `figures`, `plans`, `tuning` and `safety` present it, `contents` puts those in
order, `page` shows them, and `writer` saves the files.
"""

from experiments.report.writer import write_report

__all__ = ["write_report"]
