// Package output writes results so that a failure leaves nothing half-written.
package output

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"

	"acorn-solve/internal/input"
)

// File is output that counts only once it is committed.
type File struct {
	file     *os.File
	name     string       // for messages
	target   string       // what a temporary file replaces; empty if written in place
	borrowed bool         // it is standard output, and stays open
	pending  atomic.Int64 // bytes written since the last commit
}

// Create starts a file, or standard output if the path is "-". A regular file
// is written beside its place and moved there whole.
func Create(path string) (*File, error) {
	if path == "-" {
		return Stdout(), nil
	}
	f := &File{name: input.Printable(path)}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		f.file, err = os.OpenFile(path, os.O_WRONLY, 0)
		return f, f.describe(err)
	}
	mode := fs.FileMode(0o666)
	if f.target = path; err == nil {
		mode = info.Mode().Perm()
		if f.target, err = filepath.EvalSymlinks(path); err != nil {
			return nil, f.describe(err)
		}
	}
	temporary := filepath.Join(filepath.Dir(f.target), ".acorn-solve-"+strconv.FormatUint(rand.Uint64(), 36))
	f.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	return f, f.describe(err)
}

// Stdout returns standard output, which may be committed many times. If the
// shell sent it to a file, Discard cuts that back to the last commit.
func Stdout() *File { return &File{file: os.Stdout, name: "standard output", borrowed: true} }

func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	f.pending.Add(int64(n))
	return n, f.describe(err)
}

// Commit makes what was written count.
func (f *File) Commit() error {
	if f.borrowed {
		f.pending.Store(0)
		return nil
	}
	err := f.file.Close()
	if err == nil && f.target != "" {
		err = os.Rename(f.file.Name(), f.target)
	}
	return f.describe(err)
}

// Discard takes back what was not committed, where that can be done. Its own
// failures would only hide the one that led here.
func (f *File) Discard() {
	if !f.borrowed {
		if _ = f.file.Close(); f.target != "" {
			_ = os.Remove(f.file.Name())
		}
		return
	}
	// Only the end of a regular file can be cut, and only if it is still ours.
	end, seekErr := f.file.Seek(0, io.SeekCurrent)
	info, statErr := f.file.Stat()
	if pending := f.pending.Swap(0); pending > 0 && seekErr == nil && statErr == nil && info.Mode().IsRegular() && info.Size() == end {
		_ = f.file.Truncate(end - pending)
		_, _ = f.file.Seek(end-pending, io.SeekStart)
	}
}

// Whole runs write, and commits or discards by how it went.
func (f *File) Whole(write func(io.Writer) error) error {
	err := write(f)
	if err == nil {
		err = f.Commit()
	}
	if err != nil {
		f.Discard()
	}
	return err
}

// Text writes and commits a text.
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
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}
