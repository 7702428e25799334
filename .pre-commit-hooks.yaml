- id: flexsym
  name: flexsym audit
  description: Audits the mathematics of a manuscript, and fails if a statement is refuted or conditional.
  entry: flexsym audit --fail-on-fault
  language: python
  files: \.(tex|md|qmd|Rmd)$
  require_serial: true
  verbose: true
