"""The public names, and where each one lives. Every subpackage is private."""

_HOMES = {
    "core.errors": "FlexsymError InputError DerivationError",
    "core.finding": "Audit Finding Verdict",
    "reading.symbolic": "ForAll",
    "auditing.checking": "check",
}
EXPORTS = {name: f"flexsym.{module}" for module, names in _HOMES.items() for name in names.split()}
