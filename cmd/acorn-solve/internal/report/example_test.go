package report_test

import (
	"fmt"

	"acorn-solve/acorn"
	"acorn-solve/cmd/acorn-solve/internal/batch"
	"acorn-solve/cmd/acorn-solve/internal/report"
)

func ExampleReport() {
	var results report.Report
	for _, verdict := range []acorn.Verdict{acorn.Holds, acorn.Unknown, acorn.Violated} {
		results.Add(&batch.Record{Result: acorn.Result{Verdict: verdict}})
	}
	fmt.Println(results.Summary(), "- exit", results.ExitCode())
	// Output: 3 results: holds 1, violated 1, unknown 1 - exit 1
}
