"""How often the 95 % interval of `auto` holds the exact pf: 100 seeds on each hard problem."""

from benchmarks.measuring import report  # isort: skip

import betaline
from benchmarks.problems import EXACT

SEEDS = 100


def main() -> None:
    held, worst = {}, 0.0
    for name, problem in EXACT.items():
        results = [betaline.analyse(problem.request(seed=seed)) for seed in range(SEEDS)]
        held[name] = sum(r.pf_interval[0] <= problem.pf <= r.pf_interval[1] for r in results)
        error = max(abs((result.pf or 0) / problem.pf - 1) for result in results)
        worst = max(worst, error)
        print(f"{name}: {held[name]} of {SEEDS}, at worst {error:.1%} off", flush=True)
    share = sum(held.values()) / (SEEDS * len(held))
    report(
        f"The 95 % interval of `auto`, {SEEDS} seeds on {len(held)} hard problems",
        "exact answers",
        f"holds {share:.1%} of the time ({min(held.values())} to {max(held.values())} by problem)",
        "92 %",
        share >= 0.92,
        f"no run more than {worst:.1%} off",
    )


if __name__ == "__main__":
    main()
