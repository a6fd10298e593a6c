package output_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"acorn-solve/cmd/acorn-solve/internal/output"
)

func ExampleFile_Whole() {
	folder, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(folder)
	file, _ := output.Create(filepath.Join(folder, "report.html"))
	err := file.Whole(func(w io.Writer) error {
		fmt.Fprint(w, "half a page")
		return errors.New("out of ink")
	})
	left, _ := os.ReadDir(folder)
	fmt.Println(err, left)
	// Output: out of ink []
}
