version: "2"
linters:
  default: standard
  enable: [nolintlint, revive, unconvert]
  settings:
    errcheck:
      # Closing what was only read cannot lose data. Printing is to a buffer
      # that keeps its error for Flush, or to standard error.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln, (*os.File).Close, (io.Closer).Close, (io.ReadCloser).Close, os.Remove, os.RemoveAll]
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: unreachable-code
        - name: unused-parameter
        - name: var-naming
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
