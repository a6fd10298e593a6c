package tuning_test

import (
	"context"
	"fmt"

	"acorn-solve/internal/tuning"
)

func Example() {
	ctx := tuning.With(context.Background(), tuning.Settings{Without: tuning.Vivify})
	fmt.Println(tuning.From(ctx).Without)
	// Output: vivify
}
