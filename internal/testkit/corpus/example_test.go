package corpus_test

import (
	"fmt"

	"acorn-solve/internal/testkit/corpus"
)

func ExampleParse() {
	for _, c := range corpus.Parse("file\tverdict\tproved_at\nring.json\tholds\tlp\n", "ir") {
		fmt.Println(c.Name, c.Answer, c.ProvedAt)
	}
	// Output: ring.json holds lp
}
