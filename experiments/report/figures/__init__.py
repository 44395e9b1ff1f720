"""The report's figures. Each module draws on `sheets` and hands them to the `gallery`."""
