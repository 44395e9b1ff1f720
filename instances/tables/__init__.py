"""Spreadsheets as people save them.

A file becomes a Sheet of cells (`delimited`, `workbook`); a sheet with a header becomes a Table
of named columns (`headers`, `table`); tables become the parts of an instance (`islands`, `ships`,
`settings`, `distances`), which `assembly` puts together. `template` goes the other way.
"""
