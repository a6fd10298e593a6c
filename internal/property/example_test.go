package property_test

import (
	"fmt"

	"acorn-solve/internal/property"
)

func ExampleParams() {
	fmt.Println(property.Params("waypoint"))
	// Output: [src via]
}
