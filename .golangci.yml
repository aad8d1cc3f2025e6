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
    staticcheck:
      dot-import-whitelist: [github.com/cerrojo-go/cerrojo/internal/check/locktest]
    revive:
      enable-default-rules: true
      rules:
        # sync/atomic names its arguments old and new, and so do we.
        - name: redefines-builtin-id
          disabled: true
        # Tests that are told as scenarios read better without "locktest." on every line.
        - name: dot-imports
          arguments:
            - allowedPackages: [github.com/cerrojo-go/cerrojo/internal/check/locktest]
        # The loops that poll or pause have nothing to put in their bodies.
        - name: empty-block
          disabled: true
  exclusions:
    rules:
      # Taking a lock and giving it straight back is how a lock is tested.
      - path: _test\.go
        text: SA2001

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
