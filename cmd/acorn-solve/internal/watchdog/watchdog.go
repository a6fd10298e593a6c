// Package watchdog keeps a time limit even over work that cannot look at its
// context for a while, such as opening a pipe or one pass over a huge graph.
package watchdog

import (
	"context"
	"time"

	"acorn-solve/internal/slab"
)

// Run returns what work returns, unless work is still running a moment after
// ctx is done. It then returns ctx's error, and leaves work to end on its own.
// An array that outgrows the memory is an error too.
func Run[T any](ctx context.Context, work func() (T, error)) (result T, err error) {
	const grace = 300 * time.Millisecond
	type ending struct {
		result T
		err    error
	}
	ended := make(chan ending, 1)
	go func() {
		defer func() {
			if thrown := recover(); thrown == slab.ErrNoRoom {
				ended <- ending{err: slab.ErrNoRoom}
			} else if thrown != nil {
				panic(thrown)
			}
		}()
		result, err := work()
		ended <- ending{result, err}
	}()
	select {
	case e := <-ended:
		return e.result, e.err
	case <-ctx.Done():
	}
	select {
	case e := <-ended:
		return e.result, e.err
	case <-time.After(grace):
		return result, ctx.Err()
	}
}
