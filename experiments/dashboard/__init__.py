"""The live page, on Solara. Only `page`, `components` and a running server need the extra."""
