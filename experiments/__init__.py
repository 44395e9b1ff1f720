"""The command line, the method registry, comparisons, studies, plots and reports."""
