"""One script per paper. Run one as `python -m gridgames.experiments.studies.NAME`.

Each has `main()`, which prints the paper's tables and draws its figures, and
`published_figures()`, which gives what `gridgames reproduce` compares.
"""

PAPERS = ("xiong2022", "liu2023", "lin2023", "huang2024", "yu2020")
