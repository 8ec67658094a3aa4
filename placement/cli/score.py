"""``placement score``."""

from placement.cli.arguments import EstimatorName, LayoutTable, StudyName
from placement.cli.output import JsonFlag, percent, print_json, print_table


def command(
    study: StudyName, layout: LayoutTable, estimator: EstimatorName = None, json: JsonFlag = False
) -> None:
    """Score a layout that you have."""
    from placement.study.score import score

    scores = score(study, layout, estimator=estimator)
    if json:
        print_json(scores)
        return
    counted = [target for target in scores.targets if target["weight"]]
    worst = max(counted, key=lambda target: target["error"] or 0)["name"]
    condition = "-" if scores.condition is None else f"{scores.condition:,.1f}"
    rank = "-" if scores.observability_rank is None else f"{scores.observability_rank} states"
    print_table(
        ["Score", f"With {scores.estimator}"],
        [
            ["Cost", f"{scores.cost:,.0f} {scores.currency}"],
            ["Error over all targets", percent(scores.error)],
            ["Error at the worst target", f"{percent(scores.worst_error)} ({worst})"],
            ["Worst error of a DEL", percent(scores.fatigue_error)],
            ["Error after the worst loss", percent(scores.error_after_loss)],
            ["Condition number", condition],
            ["Observability rank", rank],
        ],
    )
    print()
    without = ([sensor["label"], percent(sensor["error_without"])] for sensor in scores.sensors)
    print_table(["Sensor", "Error without it"], without)
    print()
    if added := scores.next_sensor:
        print(
            f"Best to add: {added['label']}, for {added['added_cost']:,.0f} {scores.currency}. "
            f"The error becomes {percent(added['error_with'])}."
        )
    for check in scores.checks:
        verdict = "holds" if check["passed"] else "fails"
        print(f"{check['name'].capitalize()} {verdict}: {check['finding']}.")
