"""The report's tables: what they hold (`results`, `ranks`, `audit`), and their `files`."""
