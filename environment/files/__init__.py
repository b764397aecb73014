"""Reads charging logs and time series by their content, and says how it understood them.

`formats` turns bytes into a table of text, `cells` reads numbers and units in it, `times` says when
each row is, and `logs` and `series` say what the table means. Each part is entered through its
`__init__.py` alone. `reader` reads a whole file, and `scenario_data` hands it to a scenario.
`frames` hands it to Python as a DataFrame, and `frame_copies` reads one that comes back.
"""
