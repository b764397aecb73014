"""Reads charging logs and time series by their content, and says how it understood them.

Bytes become rows (`content`, `delimited`, `workbook`, `records`), rows a table (`layout`, `table`),
cells values (`numbers`, `stamps`, `durations`, `units`), and a table a log (`logs`) or a series
(`series`), which `placing` and `resampling` put on a horizon. `reader` is the way in.
"""
