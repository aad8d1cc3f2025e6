version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - usetesting
  settings:
    revive:
      enable-default-rules: true
      rules:
        # sync/atomic names its arguments old and new, and so do we.
        - name: redefines-builtin-id
          disabled: true
        # The loops that poll or pause have nothing to put in their bodies.
        - name: empty-block
          disabled: true

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
