package main

import (
	"archive/zip"
	"bytes"
	"fmt"
)

func Example() {
	name, data, _ := pack("v1.0.0", "windows", "amd64", []member{{"acorn-solve.exe", 0o755, []byte("MZ")}})
	archive, _ := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	fmt.Println(name, archive.File[0].Name)
	// Output: acorn-solve_v1.0.0_windows_amd64.zip acorn-solve_v1.0.0_windows_amd64/acorn-solve.exe
}
