"""The public names, and where each one lives. Every subpackage is private."""

_HOMES = {
    "core.errors": "FlexsymError InputError DerivationError",
    "core.finding": "Audit Finding Verdict",
    "reading.symbolic": "ForAll",
    "calculus.verifying": "proves relation",
    "calculus.closed_forms": "integral resolved total",
    "calculus.stationary": "concave convex roots solution stationary_point",
    "calculus.problem": "Problem",
    "calculus.steps": "Steps",
    "solving.model": "Model Parameter Plans Solver Status",
    "solving.kernels": "Kernel",
    "solving.searches": "bracketed_root golden_minimum rows",
    "solving.exact": "enclosed_root exact put_data range_of",
    "solving.certificates": "Candidate Certificate best_possible certify_by_boxes feasible_plan",
    "solving.envelope": "Envelope",
    "solving.solution": "Solution solve",
    "auditing.checking": "check",
    "auditing.paper": "Paper",
    "auditing.arguments": "by_steps either follows",
    "auditing.optima": "by_exchange by_instance",
    "auditing.running": "audit",
    "display.steps": "show table worked",
    "display.exercises": "check_answer",
    "display.figures": "figure",
    "display.sliders": "explore",
}
EXPORTS = {name: f"flexsym.{module}" for module, names in _HOMES.items() for name in names.split()}
