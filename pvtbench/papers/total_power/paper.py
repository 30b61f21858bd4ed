"""Li, Zhang and Tang: QGA against GA on the total equivalent power of a water PV/T rig."""

from itertools import product

from pvtbench.analysis.claims.judgement import judge_claims
from pvtbench.comparison.figures.linear_courses import draw_courses
from pvtbench.comparison.page.claims import add_readings_figures, add_readings_table
from pvtbench.experiment.store.results import Results
from pvtbench.papers.courses import plots
from pvtbench.papers.findings import Reproduction
from pvtbench.papers.studies import RunStudy, add_provenance, finding, variant
from pvtbench.papers.total_power import coupled
from pvtbench.report.page import Page

PAPER = "total-power"
TITLE = "Total equivalent power of a PV/T system: QGA against GA (Li, Zhang and Tang)"
FLOOR = 1e-4  # W


def reproduce(run: RunStudy) -> Reproduction:
    results = run("total-power-readings")
    judgements, physics = judge_claims(results), coupled.findings()

    def show(page: Page) -> None:
        page.heading("QGA against GA", 3)
        _add_convergence(page, results)
        add_readings_figures(page, "total-power-readings", judgements)
        for number, judgement in enumerate(judgements, 1):
            add_readings_table(page, f"total-power-claim-{number}", judgement, results.study)
        add_provenance(page, [results])
        _add_objective(page, results)
        physics.show(page)

    findings = [finding(PAPER, judgement, results.study) for judgement in judgements]
    return Reproduction(PAPER, TITLE, findings + physics.findings, show)


def _add_convergence(page: Page, results: Results) -> None:
    study = results.study
    problem, qga = variant(study.problems, PAPER), variant(study.algorithms, "qga")
    chosen = {
        f"GA mutates per {per},\n{'with' if elitism else 'without'} elitism": (
            problem,
            {"QGA": qga, "GA": variant(study.algorithms, "ga", mutation_per=per, elitism=elitism)},
        )
        for per, elitism in product(("bit", "individual"), (True, False))
    }
    rows = [plots(results, chosen, "Generation")]
    page.figure(
        "total-power-convergence",
        lambda: draw_courses(rows, "Shortfall from the optimum (W)", FLOOR),
        f"The same QGA against four readings of the paper's GA: the median and quartiles of {study.runs} runs. The "
        "paper gives a mutation rate of 0.1 without saying of what, and does not mention elitism. Other settings are "
        f"our defaults. Shortfalls below {FLOOR:g} W are drawn at that level.",
    )


def _add_objective(page: Page, results: Results) -> None:
    label = variant(results.study.problems, PAPER)
    page.heading("The paper's objective", 3)
    for note in results.study.problems[label].notes:
        page.warning(note)
    page.panels(
        "total-power-surface",
        results.pictures.get(label, []),
        "The paper's objective at its operating point, with the optimum and where the trials of all readings ended.",
    )
