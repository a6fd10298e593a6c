package watchdog_test

import (
	"context"
	"fmt"

	"acorn-solve/cmd/acorn-solve/internal/watchdog"
)

func ExampleRun() {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_, err := watchdog.Run(ctx, func() (int, error) { select {} })
	fmt.Println(err)
	// Output: context canceled
}
