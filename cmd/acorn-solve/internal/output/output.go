// Package output writes a run's results so that nobody loses a file. An output
// never replaces an input; a file is replaced whole or not at all; a stream is
// only ever added to; and no reader can hold the run past its time limit.
package output

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"acorn-solve/cmd/acorn-solve/internal/filekind"
	"acorn-solve/internal/input"
)

// Run makes the outputs of one run.
type Run struct {
	waiter         *waiter
	inputs         []string
	targets        []string
	stdout, stderr *stream
}

// NewRun takes the paths that the run reads, where "-" is standard input.
func NewRun(ctx context.Context, inputs []string) *Run {
	r := &Run{waiter: newWaiter(ctx), inputs: inputs}
	r.stdout, r.stderr = newStream(os.Stdout, r.waiter), newStream(os.Stderr, r.waiter)
	return r
}

// Content is what an output holds, as far as that decides what it may replace.
type Content uint8

// The contents. Each may replace an earlier output like itself.
const (
	Other   Content = iota // a report, proof or profile
	Network                // in the IR
	Export
)

// Stdout starts a piece of standard output.
func (r *Run) Stdout() *File { return &File{name: "standard output", sink: r.stdout} }

// Stderr starts a piece of standard error.
func (r *Run) Stderr() *File { return &File{name: "standard error", sink: r.stderr} }

// Create starts the output that a user named, where "-" is standard output.
func (r *Run) Create(path string, content Content) (*File, error) {
	f := &File{name: input.Printable(path)}
	if path == "-" {
		f = r.Stdout()
	}
	var err error
	if f.sink, err = r.open(path, content); err != nil {
		return nil, f.describe(err)
	}
	return f, nil
}

func (r *Run) open(path string, content Content) (sink, error) {
	switch {
	case path == "-":
		info, _ := os.Stdout.Stat()
		return r.stdout, r.checkNoInput(info)
	case path == "":
		return nil, errors.New("a file's name may not be empty")
	case strings.HasPrefix(path, "--"):
		return nil, errors.New("it looks like a flag; is a file's name missing before it?")
	}
	old, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if err := r.checkNoInput(old); err != nil {
		return nil, err
	}
	target, err := follow(path)
	if err != nil {
		return nil, err
	}
	owner, number, isDescriptor := descriptorOf(target)
	switch {
	case isDescriptor && owner == os.Getpid():
		file, err := inherited(number)
		if err != nil {
			return nil, err
		}
		return ownStream{newStream(file, r.waiter)}, nil
	case isDescriptor, old != nil && !old.Mode().IsRegular():
		return r.openInPlace(path)
	case isOpenAs(os.Stdout, old):
		return r.stdout, nil
	case isOpenAs(os.Stderr, old):
		return r.stderr, nil
	case slices.Contains(r.targets, target):
		return nil, errors.New("another output of this run goes there")
	case old != nil:
		if err := checkReplaceable(target, content); err != nil {
			return nil, err
		}
	}
	r.targets = append(r.targets, target)
	return newReplacement(target, old)
}

// checkNoInput lets a terminal or a socket be both read and written.
func (r *Run) checkNoInput(info fs.FileInfo) error {
	if info != nil && info.Mode().IsRegular() && slices.ContainsFunc(r.inputs, func(name string) bool { return isInput(name, info) }) {
		return errors.New("it is an input of this run")
	}
	return nil
}

func isInput(name string, info fs.FileInfo) bool {
	if name == "-" {
		return isOpenAs(os.Stdin, info)
	}
	other, err := os.Stat(name)
	return err == nil && os.SameFile(info, other)
}

func isOpenAs(file *os.File, info fs.FileInfo) bool {
	other, err := file.Stat()
	return err == nil && os.SameFile(info, other)
}

// checkReplaceable allows for a forgotten name, as in "--report *.json".
func checkReplaceable(path string, content Content) error {
	file, err := os.Open(path)
	if err != nil {
		return nil // what we may not read is no input of ours
	}
	defer file.Close()
	// This is quick, and a report is due even if time is up.
	head := input.ReadHead(context.Background(), file)
	kind := filekind.Of(head)
	if kind == filekind.Unknown || content == Network && kind == filekind.IR || content == Export && filekind.IsExport(head) {
		return nil
	}
	return fmt.Errorf("it is %s; name another file, or remove this one first", kind)
}

// openInPlace opens a device, a named pipe or another process's descriptor.
func (r *Run) openInPlace(path string) (sink, error) {
	file, err := await(r.waiter, func() (*os.File, error) { return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0) })
	if err != nil {
		return nil, err
	}
	return ownStream{newStream(file, r.waiter)}, nil
}

// sink is where a File's bytes go.
type sink interface {
	io.Writer
	commit() error
	discard()
}
