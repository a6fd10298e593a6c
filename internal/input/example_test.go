package input_test

import (
	"context"
	"fmt"
	"strings"

	"acorn-solve/internal/input"
)

func ExampleParse() {
	err := input.Parse(context.Background(), "rules.txt", strings.NewReader("\ufeff\r\n  prmit"), func(s *input.Source) {
		s.SkipSpace()
		s.Failf(s.Position(), "%s", input.Unknown("result", string(s.Word(nil)), []string{"permit", "deny"}))
	})
	fmt.Println(err)
	// Output: rules.txt:2:3: unknown result "prmit"; did you mean "permit"?
}
