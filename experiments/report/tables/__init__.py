"""The report's tables: `overview`, `paper`, `ranks` and `audit` fill them; `files` writes them."""
