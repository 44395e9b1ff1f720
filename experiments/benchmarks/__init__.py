"""The measurements behind docs/benchmarks.md. Each module is one section of that page."""
