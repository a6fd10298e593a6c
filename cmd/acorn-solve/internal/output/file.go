package output

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
)

// File is output that is ended by Commit or Discard. Later writes fail, so work
// that was given up on cannot add to it.
type File struct {
	name  string // for messages
	sink  sink
	ended atomic.Bool
}

func (f *File) Write(p []byte) (int, error) {
	if f.ended.Load() {
		return 0, f.describe(fs.ErrClosed)
	}
	n, err := f.sink.Write(p)
	return n, f.describe(err)
}

// Commit makes what was written count.
func (f *File) Commit() error {
	if f.ended.Swap(true) {
		return f.describe(fs.ErrClosed)
	}
	err := f.sink.commit()
	if err != nil {
		f.sink.discard()
	}
	return f.describe(err)
}

// Discard drops a file that was not committed. What went to a stream stays there,
// since others may have written after it.
func (f *File) Discard() {
	if !f.ended.Swap(true) {
		f.sink.discard()
	}
}

// IsStream reports whether readers see the bytes as they are written.
func (f *File) IsStream() bool {
	_, replaces := f.sink.(*replacement)
	return !replaces
}

// Whole runs write, and commits or discards by how it went.
func (f *File) Whole(write func(io.Writer) error) error {
	defer f.Discard()
	if err := write(f); err != nil {
		return err
	}
	return f.Commit()
}

// Text writes and commits a text. It takes one write, so that runs which append
// to one file do not mix their lines.
func (f *File) Text(text string) error {
	return f.Whole(func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func (f *File) describe(err error) error {
	if err == nil {
		return nil
	}
	if path := new(fs.PathError); errors.As(err, &path) {
		err = path.Err
	} else if link := new(os.LinkError); errors.As(err, &link) {
		err = link.Err
	}
	return &Error{f.name, err}
}

// Error is a failure to write.
type Error struct {
	Name  string
	Cause error
}

func (e *Error) Error() string { return fmt.Sprintf("cannot write %s: %v", e.Name, e.Cause) }
func (e *Error) Unwrap() error { return e.Cause }
