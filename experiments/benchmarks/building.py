"""The whole of `gridgames run` on buildings of 100 and of 10,000 tenants.

python -m gridgames.experiments.benchmarks.building

Each case is `huang2024` with other counts or settings, run in a fresh process from start-up to the
saved folder, once with figures and report and once without. The bundled building takes the median
of three runs. The baseline, with one tenant and neither EVs nor chillers, is start-up and saving.
The shortfall is that of the supplier's gain against the exact solver's, on the same building.
"""

from collections.abc import Iterator

from gridgames.experiments.benchmarks.measuring import measure_run, print_table

LARGE = ("tenants.count=10000", "fleet.sample.0.count=500")
BUILDINGS = {
    "baseline: 1 tenant": (
        "tenants.count=1",
        "fleet.sample.0.count=0",
        "cooling={power_kw=0, conductance_kw_per_c=1, capacity_kwh_per_c=1}",
        "weather.outdoor_c=26",
    ),
    "100 tenants, 30 EVs": (),
    "10,000 tenants, 500 EVs": LARGE,
    "the same, response capped": (*LARGE, "event.0.cap_kw=4000", "event.1.cap_kw=4000"),
    "the same, logarithmic": (*LARGE, "tenants.model=logarithmic", "tenants.ideal_kw=0.2"),
}


def rows() -> Iterator[list[object]]:
    for name, settings in BUILDINGS.items():
        options = [f"--set={setting}" for setting in settings]
        repeats = 1 if settings else 3
        whole = measure_run("huang2024", *options, repeats=repeats)
        options.append("--no-report")
        plain = measure_run("huang2024", *options, repeats=repeats)
        exact = measure_run("huang2024", *options, "--set=mechanism.solver=exact", repeats=repeats)
        gain, best = (run.summary["metrics"]["supplier_gain"] for run in (whole, exact))
        ending = whole.summary["status"], whole.summary["rounds"], f"{1 - gain / best:.3%}"
        yield [name, whole, f"{whole.cpu_seconds:.2f} s", plain, exact, *ending]


def main() -> None:
    times = ["iterative, with report", "its CPU time", "iterative, no report", "exact, no report"]
    print_table(["building", *times, "status", "rounds", "shortfall"], rows())


if __name__ == "__main__":
    main()
