package main

import (
	"context"
	"io"

	"acorn-solve/acorn"
	"acorn-solve/cmd/acorn-solve/internal/output"
	"acorn-solve/cmd/acorn-solve/internal/watchdog"
	"acorn-solve/internal/input"
)

// readFile gives a file, or standard input for "-", to a reader.
func readFile[T any](ctx context.Context, a *app, path string, read func(r io.Reader, name string) (T, error)) (T, error) {
	name := path
	if path == "-" {
		name = "standard input"
	}
	return watchdog.Run(ctx, func() (none T, err error) {
		if ctx.Err() != nil {
			return none, ctx.Err()
		}
		a.status.Set("reading " + input.Printable(name))
		file, err := input.Open(path)
		if err != nil {
			return none, err
		}
		defer file.Close()
		return read(a.status.Count(file), name)
	})
}

type networkReader func(context.Context, io.Reader, acorn.ReadOptions) (*acorn.Network, error)

func (a *app) readNetwork(ctx context.Context, path string, read networkReader) (*acorn.Network, error) {
	return readFile(ctx, a, path, func(r io.Reader, name string) (*acorn.Network, error) {
		return read(ctx, r, acorn.ReadOptions{Name: name, Warn: a.warning})
	})
}

// writeFile writes a file, or standard output for "-", whole or not at all.
func (a *app) writeFile(path string, write func(io.Writer) error) error {
	file, err := output.Create(path)
	if err != nil {
		return err
	}
	if path == "-" {
		a.status.Aside(func() {})
		a.status.Set("") // it would run through the output
	} else {
		a.status.Set("writing " + input.Printable(path))
	}
	return file.Whole(func(w io.Writer) error {
		_, err := watchdog.Run(a.ctx, func() (struct{}, error) { return struct{}{}, write(w) })
		return err
	})
}
