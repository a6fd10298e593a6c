package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

// Open opens a file, or standard input if the path is "-".
func Open(path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(os.Stdin), nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, named(Printable(path), err)
	}
	return file, nil
}

// named words an error of the system as a user would: the file, then the cause.
func named(name string, err error) error {
	if path := new(fs.PathError); errors.As(err, &path) {
		err = path.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Stopped reports whether an error is a time limit or an interrupt.
func Stopped(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// ReadText returns the whole of a file, decompressed and decoded.
func ReadText(ctx context.Context, path string) (string, error) {
	file, err := Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	var text strings.Builder
	err = Parse(ctx, path, file, func(s *Source) {
		for ; s.Fill(1); s.Pos = len(s.Text) {
			text.Write(s.Text[s.Pos:])
		}
	})
	return text.String(), err
}
