package progress_test

import (
	"fmt"
	"os"

	"acorn-solve/cmd/acorn-solve/internal/progress"
)

func Example() {
	line, stop := progress.Start(os.Stderr)
	defer stop()
	line.Set("reading net.json")
	line.Aside(func() { fmt.Println("a result") })
	// Output: a result
}
