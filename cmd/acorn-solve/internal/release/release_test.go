package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"testing"
)

var program = []member{{"program", 0o755, []byte("code")}}

func TestZipForWindows(t *testing.T) {
	name, data, _ := pack("v1", "windows", "amd64", program)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	if text, err := fs.ReadFile(archive, "acorn-solve_v1_windows_amd64/program"); string(text) != "code" || name != "acorn-solve_v1_windows_amd64.zip" {
		t.Errorf("%s has %q: %v", name, text, err)
	}
}

func TestTarKeepsTheModeAndNoDate(t *testing.T) {
	_, data, _ := pack("v1", "linux", "arm64", program)
	unpacked, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	archive := tar.NewReader(unpacked)
	header, err := archive.Next()
	if err != nil {
		t.Fatal(err)
	}
	text, _ := io.ReadAll(archive)
	if string(text) != "code" || header.Name != "acorn-solve_v1_linux_arm64/program" || header.Mode != 0o755 || !header.ModTime.Equal(fixedTime) {
		t.Errorf("%+v has %q", header, text)
	}
}
